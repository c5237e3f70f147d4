"""The shapes that players learn first. Each is a name, its frets and its fingers."""

from functools import cache

from leggio.score.chords import Chord, parse_chord
from leggio.score.shapes import Fretted, Shape

_OPEN = {
    Fretted.GUITAR: """
        C x32010 032010, D xx0232 000132, E 022100 023100, G 320003 210003, A x02220 001230,
        Dm xx0231 000231, Em 022000 023000, Am x02210 002310,
        C7 x32310 032410, D7 xx0212 000213, E7 020100 020100, G7 320001 320001, A7 x02020 002030, B7 x21202 021304,
        Dm7 xx0211 000211, Em7 020000 020000, Am7 x02010 002010,
        Cmaj7 x32000 032000, Dmaj7 xx0222 000111, Emaj7 021100 031200, Fmaj7 xx3210 003210, Gmaj7 320002 320001,
        Amaj7 x02120 002130,
        C6 x32210 042310, D6 xx0202 000203, E6 022120 023140, F6 xx3231 003241, G6 320000 210000, A6 x02222 001111,
        Dm6 xx0201 000201, Em6 022020 012030, Am6 x02212 002314,
        Csus2 x30013 030014, Dsus2 xx0230 000130, Fsus2 xx3011 003011, Gsus2 300033 200034, Asus2 x02200 001200,
        Csus4 x33011 034011, Dsus4 xx0233 000134, Esus4 022200 023400, Gsus4 3x0013 300014, Asus4 x02230 001230,
        D7sus4 xx0213 000214, E7sus4 020200 020300, G7sus4 3x0011 300011, A7sus4 x02030 002030,
        Cadd9 x32030 021030, Eadd9 022102 023104, Fadd9 xx3213 003214, Gadd9 320203 310204, Aadd9 x02420 001420,
        E9 020102 020103, G9 320201 420301, A9 x02423 001312, Em9 020002 010002, Am9 x02413 002413,
        Cmaj9 x32430 021430, Ddim xx0131 000131, Adim x0121x 001320,
        Ddim7 xx0101 000102, Adim7 x01212 001324, Dm7b5 xx0111 000111, Am7b5 x0101x 001020, Bm7b5 x2323x 013240,
        F#m7b5 2x221x 203410, Caug x32110 043120, Daug xx0332 000231, Eaug 032110 043120, Gaug 321003 321004,
        Aaug x03221 004231, D5 xx023x 000130, E5 022xxx 012000, A5 x022xx 001200,
        Dadd9 x54230 043120, Esus2 024400 013400, Gmaj9 3x0202 300102, A7b9 x02323 001213, Bm/A x04432 003421,
        AmM7 x02110 003120, DmM7 xx0221 000231, EmM7 021000 021000,
        C/E 032010 032010, C/G 332010 342010, C/B x22010 023010, D/F# 200232 100243, D/A x00232 000132,
        D/C x30232 030142, D7/F# 200212 200314, Dm/F xx3231 003241, Dm/A x00231 000231, Dm/C x30231 030241,
        E/G# 4x2400 301400, E/B x22100 023100, Em/B x22000 023000, Em/G 322000 312000, Em/D xx0000 000000,
        F/A x03211 003211, F/C x33211 034211, F/G 3x3211 304211, G/B x20003 010003, G/D xx0003 000003,
        G/F# 220003 120003, G/F 1x0003 100004, G/A x00003 000003, G7/B x20001 020001, A/C# x4222x 031110,
        A/E 002220 001230, A/G 3x2220 401230, Am/C x32210 042310, Am/E 002210 002310, Am/G 302210 402310,
        Am7/G 302010 302010, Am/F# 2x2210 203410""",
    Fretted.UKULELE: """
        C 0003 0003, Db 1114 1114, D 2220 1230, Eb 0331 0341, E 4442 2341, F 2010 2010, F# 3121 3121, G 0232 0132,
        Ab 5343 3121, A 2100 2100, Bb 3211 3211, B 4322 3211,
        Cm 0333 0123, C#m 1104 1204, Dm 2210 2310, Ebm 3321 3421, Em 0432 0321, Fm 1013 1024, F#m 2120 2130,
        Gm 0231 0231, G#m 4342 3241, Am 2000 2000, Bbm 3111 3111, Bm 4222 3111,
        C7 0001 0001, Db7 1112 1112, D7 2223 1112, E7 1202 1203, F7 2313 2314, F#7 3424 2314, G7 0212 0213,
        Ab7 1323 1324, A7 0100 0100, Bb7 1211 1211, B7 2322 1211,
        Cm7 3333 1111, Dm7 2213 2314, Em7 0202 0102, Fm7 1313 1324, Gm7 0211 0211, Am7 0000 0000, Bbm7 1111 1111,
        Cmaj7 0002 0002, Dmaj7 2224 1113, Emaj7 1302 1302, Fmaj7 2413 2413, Gmaj7 0222 0123, Amaj7 1100 1200,
        Bbmaj7 3210 3210, Csus4 0013 0013, Dsus4 0230 0120, Gsus4 0233 0123, Asus4 2200 1200""",
}
# Each moves up the neck. The guitar's have their root on the sixth string or the fifth.
_MOVABLE = {
    Fretted.GUITAR: """
        F 133211 134211, Bb x13331 012341, Fm 133111 134111, Bbm x13321 013421, F7 131211 131211, Bb7 x13131 013141,
        Fm7 131111 131111, Bbm7 x13121 013121, Fmaj7 1x221x 103420, Bbmaj7 x13231 013241,
        Fsus4 133311 123411, Bbsus4 x13341 012341, Bbsus2 x13311 013411, F7sus4 131311 131411, Bb7sus4 x13141 013141,
        F#6 2x132x 201430, Bb6 x13333 013333, F#m6 2x122x 201340, Bm6 x2x132 020143,
        F9 131213 131214, B9 x21222 021333, Fm9 131113 131114, Cm9 x3133x 021340, Bmaj9 x2132x 021430,
        F13 1x123x 102340, B13 x21224 021334, B7#9 x2123x 021340, B7b9 x2121x 021310, F7#5 1x122x 102340,
        F#m7b5 2x221x 203410, Bbm7b5 x1212x 013240, Bbdim x1232x 012430, Ebdim xx1242 001243,
        Ebdim7 xx1212 001324, Bdim7 x2313x 023140, F#dim7 2x121x 201310, Faug xx3221 004231, C#aug x4322x 032110,
        F5 133xxx 134000, Bb5 x133xx 013400""",
    Fretted.UKULELE: "Db7 1112 1112, Bbm7 1111 1111, Dm7 2213 2314, Fm7 1313 1324, Dbmaj7 1113 1113, Bmaj7 4321 4321",
}


def usual_shape(chord: Chord, instrument: Fretted) -> Shape | None:
    """The open shape, or else the movable one that lies nearest the nut."""
    if shape := dict(_read(_OPEN[instrument])).get(chord):
        return shape
    kin = (each for each in _read(_MOVABLE[instrument]) if each[0].intervals == chord.intervals)
    moves = [((chord.root - model.root) % 12, shape) for model, shape in kin if chord.bass == chord.root]
    if not moves:
        return None
    frets_up, shape = min(moves, key=lambda move: move[0])
    return shape._replace(frets=tuple(fret and fret + frets_up for fret in shape.frets))


@cache
def _read(table: str) -> list[tuple[Chord, Shape]]:
    shapes = []
    for name, frets, fingers in map(str.split, table.split(",")):
        chord = parse_chord(name)
        assert chord
        held = tuple(None if fret == "x" else int(fret) for fret in frets)
        shapes.append((chord, Shape(held, tuple(finger.strip("0") for finger in fingers))))
    return shapes
