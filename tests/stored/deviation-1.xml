<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE deviation PUBLIC "-//CrestMuse//DTD CrestMuseXML DeviationInstanceXML//EN" "http://www.crestmuse.jp/cmx/dtds/deviation.dtd">
<deviation xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:leggio="urn:leggio:crestmuse" leggio:version="1" init-silence="1.0" target="tune.xml">
  <non-partwise>
    <measure number="1">
      <control beat="1.0">
        <tempo>100.0</tempo>
      </control>
      <control beat="1.0">
        <tempo-deviation>0.99173554</tempo-deviation>
      </control>
      <control beat="2.0">
        <tempo-deviation>0.99173554</tempo-deviation>
      </control>
      <control beat="3.0">
        <tempo-deviation>0.99173554</tempo-deviation>
      </control>
      <control beat="4.0">
        <tempo-deviation>1.02564103</tempo-deviation>
      </control>
    </measure>
    <measure number="2">
      <control beat="1.0">
        <tempo-deviation>1.0</tempo-deviation>
      </control>
      <control beat="2.0">
        <tempo-deviation>1.0</tempo-deviation>
      </control>
      <control beat="3.0">
        <tempo-deviation>1.0</tempo-deviation>
      </control>
      <control beat="4.0">
        <tempo-deviation>1.0</tempo-deviation>
      </control>
      <control beat="5.0">
        <tempo-deviation>1.0</tempo-deviation>
      </control>
    </measure>
  </non-partwise>
  <partwise>
    <part id="P0">
      <measure number="1">
        <control beat="1.16528926">
          <pedal action="on" depth="1.0"/>
        </control>
        <control beat="4.82905983">
          <pedal action="off"/>
        </control>
      </measure>
      <measure number="2">
        <control beat="1.16666667">
          <midi-control number="2" value="90"/>
        </control>
      </measure>
    </part>
  </partwise>
  <notewise>
    <note-deviation xlink:href="#xpointer(/score-partwise/part[@id='P0']/measure[@number='1']/note[1])">
      <attack>0.0</attack>
      <release>-0.173554</release>
      <dynamics>0.6001</dynamics>
      <end-dynamics>0.6001</end-dynamics>
    </note-deviation>
    <miss-note xlink:href="#xpointer(/score-partwise/part[@id='P0']/measure[@number='1']/note[2])"/>
    <note-deviation xlink:href="#xpointer(/score-partwise/part[@id='P0']/measure[@number='1']/note[4])">
      <attack>-0.024793</attack>
      <release>-0.17094</release>
      <dynamics>0.6401</dynamics>
      <end-dynamics>0.6401</end-dynamics>
    </note-deviation>
    <note-deviation xlink:href="#xpointer(/score-partwise/part[@id='P0']/measure[@number='1']/note[5])">
      <attack>0.025641</attack>
      <release>-0.119658</release>
      <dynamics>0.6701</dynamics>
      <end-dynamics>0.6701</end-dynamics>
    </note-deviation>
    <note-deviation xlink:href="#xpointer(/score-partwise/part[@id='P0']/measure[@number='2']/note[1])">
      <attack>0.0</attack>
      <release>-2.166667</release>
      <dynamics>0.6501</dynamics>
      <end-dynamics>0.6501</end-dynamics>
    </note-deviation>
    <note-deviation xlink:href="#xpointer(/score-partwise/part[@id='P0']/measure[@number='2']/note[3])">
      <attack>0.0</attack>
      <release>-0.166667</release>
      <dynamics>0.6901</dynamics>
      <end-dynamics>0.6901</end-dynamics>
    </note-deviation>
  </notewise>
  <extra-notes>
    <part id="P0">
      <measure number="1">
        <extra-note beat="1.99173554">
          <pitch>
            <step>D</step>
            <alter>1</alter>
            <octave>4</octave>
          </pitch>
          <duration>0.826446</duration>
          <dynamics>0.6301</dynamics>
          <end-dynamics>0.6301</end-dynamics>
        </extra-note>
      </measure>
    </part>
  </extra-notes>
</deviation>
