"""Going back and looping, with two pedals, and how many presses that takes."""

import pygame
import pytest

from leggio.library.shelf import bundled_scores
from leggio_device.config.settings import Settings
from leggio_device.messages.events import KeyStruck, Switch, Tick, Touched
from leggio_device.messages.orders import Play
from leggio_display.layout.geometry import Geometry
from leggio_display.screen.painter import Painter
from leggio_display.screen.theme import LIGHT
from tests.support.notation import musicxml, part
from tests.support.player import BACK, FORWARD, PLAY, Player
from tests.support.songs import BRIDGE, CHORUS, VERSE, chart_text, struck_keys
from tests.support.wind import blow, perform

MINUET = bundled_scores() / "Minuet, clarinet.musicxml"
SCREENS = [Geometry(800, 480), Geometry(1920, 1080), Geometry(1080, 1920)]


@pytest.fixture
def minuet():
    return Player(MINUET, Settings())


@pytest.fixture
def chart(write):
    return Player(write(chart_text(), "song.cho"), Settings())


def presses_for(player, *labels):
    before = player.press_count
    player.use_menu(*labels)
    return player.press_count - before


def play_bars(player, bars):
    score = player.view.piece.score
    player.strike((time_s, note.pitch) for time_s, _, note in perform(score, bars))


def strum(player, symbols):
    """Return the chord that was marked after each."""
    marked = []
    for symbol in symbols.split():
        player.strike(struck_keys(symbol, start_s=2.0))
        marked.append(player.view.position.chord)
    return marked


def test_the_top_is_three_presses_away(minuet, chart):
    for player in (minuet, chart):
        for _ in range(2):
            player.press(FORWARD)
        assert presses_for(player, "From the top") == 3
        assert (player.view.position.page, player.state.piece.place) == (0, 0)


def test_again_goes_to_where_playing_began_after_a_silence(minuet):
    play_bars(minuet, range(1, 4))
    minuet.wait(5)
    play_bars(minuet, range(4, 8))
    assert presses_for(minuet, "Again") == 3
    assert minuet.view.position.bar == 3


@pytest.mark.parametrize("by_ear", [False, True])
def test_again_goes_to_a_start_that_the_follower_had_to_find(minuet, by_ear):
    for bars in (range(1, 8), range(3, 7)):
        if by_ear:
            minuet.play([blow(perform(minuet.view.piece.score, bars, start_s=4.0))])
        else:
            minuet.wait(4)
            play_bars(minuet, bars)
    minuet.use_menu("Again")
    assert minuet.view.position.bar == 2


def test_neither_a_turn_while_playing_nor_leafing_nor_a_stray_note_is_a_start(chart):
    chart.use_menu("Go to a section", "Chorus")
    strum(chart, CHORUS.rsplit(" ", 1)[0])
    chart.press(FORWARD)
    strum(chart, "Bm Em A D")
    chart.wait(8)
    chart.press(BACK)
    chart.press(BACK)
    chart.send(KeyStruck(60, 80))
    assert presses_for(chart, "Again") == 3
    assert chart.view.position.chord == 8


def test_playing_from_a_page_that_was_turned_to_is_a_start(chart):
    for _ in range(2):
        chart.press(FORWARD)
    strum(chart, BRIDGE)
    chart.use_menu("Again")
    assert chart.view.position.chord == 16


def test_playback_goes_again_and_from_the_top_in_three_presses(minuet):
    minuet.use_menu("Go to a rehearsal mark", "B")
    minuet.press(PLAY)
    minuet.wait_for_loader()
    begun = minuet.view.position.bar
    for label, bar in (("Again", begun), ("From the top", 0)):
        minuet.wait(6)
        assert presses_for(minuet, label) == 3
        assert (minuet.view.position.bar, minuet.view.is_playing) == (bar, True)
    assert not minuet.state.player.history.past


def test_a_chart_loops_its_section_in_four_presses_and_the_follower_goes_round(chart):
    chart.press(FORWARD)
    assert presses_for(chart, "Loop this section") == 4
    assert chart.view.reminders == ("Loop Chorus",)
    assert strum(chart, f"{CHORUS} {CHORUS} C G") == [*range(8, 16), *range(8, 16), 8, 9]
    assert chart.view.position.page == 1
    assert presses_for(chart, "Stop looping") == 4
    assert (chart.view.position.chord, chart.view.loop) == (9, None)


def test_notation_without_marks_loops_its_system(write):
    player = Player(write(musicxml(part(" | ".join(["C4:1 D4 E4 F4"] * 40))), "plain.musicxml"), Settings())
    player.press(FORWARD)
    line = player.view.position.line
    assert presses_for(player, "Loop this system") == 4
    assert (player.view.loop.lines, player.view.systems[0]) == (range(line, line + 1), line)


def test_a_grid_loops_bars_by_the_last_ending(write):
    grid = "{sog}\n|: G . . . | Em . . . |1 C . . . :|2 D . . . |\n| Am . . . | F . . . |\n{eog}\n"
    player = Player(write(grid, "grid.cho"), Settings())
    player.state.loop(range(1, 5))
    assert strum(player, "Em D Am Em D Am") == [1, 3, 4] * 2
    assert player.view.reminders == ("Loop 2–5",)


def test_a_chart_s_loop_stands_still_across_a_page_break(chart):
    chart.state.loop(range(4, 12))
    shown = set()
    for symbol in (VERSE.split()[4:] + CHORUS.split()[:4]) * 2:
        strum(chart, symbol)
        view = chart.view
        shown.add(tuple(view.piece.layout.boxes(view.position, view.systems).items()))
    (boxes,) = shown
    assert [line for line, _ in boxes][:3] == list(chart.view.loop.lines)


@pytest.mark.parametrize("turns", ["half", "whole"])
@pytest.mark.parametrize("system_count", [1, 3, 4, 5])
def test_every_pass_of_a_loop_reads_from_the_top_down(write, system_count, turns):
    notes = ["C4", "E4", "G4", "B4", "D5", "F4", "A4", "C5", "E5", "D4", "G5"]
    bars = [" ".join(f"{notes[(bar * step + bar // 11) % 11]}:1" for step in (1, 2, 3, 5)) for bar in range(48)]
    player = Player(write(musicxml(part(" | ".join(bars))), "long.musicxml"), Settings(screen_turns=turns))
    lines = player.view.piece.pages.bar_lines
    looped = range(lines.index(2), lines.index(2 + system_count))
    player.state.loop(looped)
    passes = [[], []]
    for seen in passes:
        for bar in looped:
            player.state.piece.navigator.lead_to(bar, 1, 4.0 * bar, player.now_s)
            player.send(Tick())
            seen.append(player.view.systems)
            assert lines[bar] in player.view.systems
    assert passes[0] == passes[1]
    assert passes[0][0][0] == 2
    assert system_count > len(passes[0][0]) or len(set(passes[0])) == 1


def step_towards(player, wanted, value, ring=()):
    while (now := value()) != wanted:
        ahead = (wanted - now) % len(ring) <= len(ring) // 2 if ring else wanted > now
        player.press(FORWARD if ahead else BACK)
    player.press(FORWARD, BACK)


@pytest.mark.parametrize("geometry", SCREENS)
@pytest.mark.parametrize("bar", ["C5:4", "C4:1 D4 E4 F4"])
def test_any_eight_bars_on_the_page_are_heard_slowly_within_sixteen_presses(write, geometry, bar):
    player = Player(write(musicxml(part(" | ".join([bar] * 130))), "even.musicxml"), Settings(), geometry=geometry)
    player.state.with_player(lambda _: None)
    player.wait_for_loader()
    player.wait_for_loader = lambda: None
    lines, on_page = player.view.piece.pages.bar_lines, player.view.systems
    for first in [bar for bar, line in enumerate(lines[:-8]) if line in on_page]:
        before = player.press_count
        player.use_menu("Loop bars")
        step_towards(player, lines[first], lambda: player.view.chosen.lines[0])
        in_system = [bar for bar, line in enumerate(lines) if line == lines[first]]
        step_towards(player, first, lambda: player.view.chosen.places[0], in_system)
        assert player.view.chosen.lines[-1] in player.view.systems
        player.press(FORWARD, BACK)
        player.choose("Hear it at 70%")
        assert player.press_count - before <= 16
        order = [order for order in player.orders[-3:] if isinstance(order, Play)][-1]
        assert (player.view.loop.places, order.speed, player.view.position.bar) == (range(first, first + 8), 0.7, first)
        player.state.player.stop()
        player.state.go_to_top()


def test_a_bar_on_another_page_is_chosen_on_the_music(minuet):
    minuet.use_menu("Go to a bar")
    minuet.press(BACK)
    last_page = minuet.view.piece.pages.count - 1
    assert (minuet.view.prompt, minuet.view.menu) == (f"Go to page {last_page + 1} of {last_page + 1}", None)
    for pedals in ((FORWARD, BACK), (FORWARD, BACK), (BACK,)):
        minuet.press(*pedals)
    (bar,) = minuet.view.chosen.places
    minuet.press(BACK, FORWARD)
    assert (minuet.view.position.bar, minuet.view.position.page, minuet.view.chosen) == (bar, last_page, None)


def test_two_touches_loop_lines_of_a_chart_and_the_loop_is_marked(chart):
    painter = Painter(Geometry())
    chart.use_menu("Loop lines")
    for _ in range(2):
        view = chart.view
        painter.paint(view)
        box = view.piece.layout.boxes(view.position, view.systems)[2]
        chart.send(Touched(painter.place_at(100, box.top_px + 10)))
    chart.choose("Just play")
    assert chart.view.loop.places == range(4, 8)
    painter.paint(chart.view)
    bracket = pygame.mask.from_threshold(painter.surface, LIGHT.listening, (1, 1, 1)).get_bounding_rects()
    assert [abs(side.top - box.top_px - painter.geometry.header_px) < 10 for side in bracket] == [True, True]


def test_a_menu_closes_on_a_held_pedal_or_when_the_player_plays_on(chart):
    chart.use_menu()
    chart.send(Switch(BACK, True), after_s=0.5)
    chart.wait(1.5)
    assert (chart.view.menu, chart.view.pedals, chart.view.position.page) == (None, None, 0)
    chart.send(Switch(BACK, False))
    chart.use_menu()
    strum(chart, "G Em C D")
    assert chart.view.menu is None


def test_a_stray_marking_shows_on_its_bars_and_both_pedals_twice_undo_it(minuet):
    minuet.press(PLAY)
    minuet.wait_for_loader()
    before = minuet.state.player.history
    assert (minuet.view.pedals.forward, minuet.view.chosen) == ("marking", None)
    minuet.press(FORWARD)
    minuet.wait(4)
    assert ("It was" in minuet.view.notice, minuet.view.chosen.places[0]) == (True, 0)
    assert presses_for(minuet, "Undo") == 2
    assert (minuet.state.player.history.present, minuet.view.is_playing) == (before.present, True)
    minuet.press(FORWARD)
    minuet.use_menu("Stop")
    assert presses_for(minuet, "Undo the last marking") == 2
    assert minuet.state.player.history.present == before.present


def test_eight_bars_of_a_grid_include_those_that_hold_a_chord(write):
    grid = "{sog}\n| G . | . . | C . | . . |\n| D . | . . | Em . | . . |\n| Am . | F . | C . | D . |\n{eog}\n"
    player = Player(write(grid, "held.cho"), Settings())
    player.use_menu("Loop bars")
    player.send(Touched(0))
    assert (player.view.prompt, player.view.chosen.places) == ("Loop bars 1–8", range(4))


def test_a_verse_without_chords_does_not_loop_another(write):
    words = "\n".join(f"Other words, number {number}" for number in range(21))
    player = Player(write(f"[C]One [G]two\n[F]three [C]four\n\n{words}\n\n[D]Five [A]six\n"), Settings())
    player.press(FORWARD)
    player.use_menu("Loop this")
    assert (player.view.position.page, player.view.loop) == (1, None)
    assert "no chords" in player.view.notice


def test_a_short_loop_has_the_next_systems_under_it(minuet):
    minuet.state.loop(range(2))
    minuet.wait(0.1)
    assert minuet.view.systems[:2] == (0, 1)


def test_a_forgotten_menu_waits_a_minute_and_says_that_it_has_closed(chart):
    chart.press(FORWARD, BACK)
    chart.wait(55)
    assert chart.view.menu
    chart.wait(15)
    assert not chart.view.menu
    assert chart.view.notice.startswith("The menu has closed")


def test_a_burst_of_stray_markings_is_undone_as_one_while_the_strip_offers_it(minuet):
    minuet.use_menu("Loop this")
    minuet.press(PLAY)
    minuet.wait_for_loader()
    before = minuet.state.player.history.present
    for _ in range(3):
        minuet.press(FORWARD)
    minuet.wait(15)
    assert minuet.view.pedals.both.startswith("undo")
    for _ in range(2):
        minuet.press(FORWARD, BACK)
    assert (minuet.state.player.history.present, minuet.view.is_playing) == (before, True)
