<?xml version="1.0" encoding="UTF-8"?>
<pipe-spec version="2" name="every-yard-part" units="mm">
  <result status="feasible" length="17951.573" unsupported="529.301"/>
  <branch id="FO" radius="30.15">
    <node id="FO" kind="source" at="500 500 300"/>
    <node id="FO-V" kind="valve" at="500 500 1000" body-diameter="152" body-length="309"/>
    <node id="FO-T1" kind="terminal" at="1500 500 1500"/>
    <node id="FO-J" kind="junction" at="4000 500 2300"/>
    <node id="FO-T2" kind="terminal" at="5003.528 1186.37 2300"/>
    <node id="FO-T3" kind="terminal" at="4000 900 1900"/>
    <node id="FO-T4" kind="terminal" at="4000 100 2300"/>
    <run node="FO">
      <segment from="500 500 300" to="500 500 1000"/>
    </run>
    <run node="FO-V">
      <segment from="500 500 1000" to="500 500 2300"/>
      <!-- Through a reducing tee, to the end of the reducer that is welded to it. -->
      <segment from="500 500 2300" to="1640 500 2300"/>
      <segment from="1500 500 2300" to="1500 500 1500" radius="16.7"/>
      <segment from="1640 500 2300" to="4000 500 2300" radius="21.1"/>
    </run>
    <run node="FO-J">
      <!-- Elbows of 45 and 30 degrees. -->
      <segment from="4000 500 2300" to="4600 500 2300" radius="21.1"/>
      <segment from="4600 500 2300" to="4900 800 2300" radius="21.1"/>
      <segment from="4900 800 2300" to="5003.528 1186.37 2300" radius="21.1"/>
      <segment from="4000 500 2300" to="4000 900 1900" radius="21.1"/>
      <!-- The size changes at the junction's centre. -->
      <segment from="4000 500 2300" to="4000 100 2300" radius="10.65"/>
    </run>
    <support at="1000 500 2300" anchor="1000 500 2600" rack="R1"/>
    <support at="4400 500 2300" anchor="4400 500 2600"/>
  </branch>
  <branch id="CW" radius="44.45">
    <node id="CW" kind="source" at="500 700 1800"/>
    <node id="CW-V" kind="valve" at="1700 700 2300" spindle="-z" body-diameter="145" body-length="190"/>
    <node id="CW-T" kind="terminal" at="2600 700 2310"/>
    <run node="CW">
      <segment from="500 700 1800" to="500 700 2300"/>
      <segment from="500 700 2300" to="1700 700 2300"/>
    </run>
    <run node="CW-V">
      <segment from="1700 700 2300" to="2050 700 2300"/>
      <segment from="2050 700 2300" to="2200 700 2300" radius="38.05"/>
      <!-- A plain weld. -->
      <segment from="2200 700 2300" to="2600 700 2310" radius="38.05"/>
    </run>
    <support at="1000 700 2300" anchor="1000 700 2600" rack="R1"/>
  </branch>
  <branch id="H1" pipeline="HW" radius="20">
    <node id="H1" kind="tap" at="1000 2300 2300"/>
    <node id="H1-V" kind="valve" at="1000 2300 1900" body-diameter="60" body-length="80"/>
    <node id="H1-T1" kind="terminal" at="1500 2300 1500"/>
    <node id="H1-T2" kind="terminal" at="400 2300 1500"/>
    <node id="H1-T3" kind="terminal" at="700 2300 1100"/>
    <run node="H1">
      <segment from="1000 2300 2300" to="1000 2300 1900"/>
    </run>
    <run node="H1-V">
      <segment from="1000 2300 1900" to="1000 2300 1500"/>
      <segment from="1000 2300 1500" to="1500 2300 1500" radius="12"/>
      <segment from="1000 2300 1500" to="400 2300 1500"/>
      <segment from="700 2300 1500" to="700 2300 1100"/>
    </run>
  </branch>
  <branch id="G1" pipeline="GW" radius="30.15">
    <node id="G1" kind="tap" at="4000 3600 324"/>
    <node id="G1-T1" kind="terminal" at="1400 3000 900"/>
    <node id="G1-T2" kind="terminal" at="2000 2600 800"/>
    <run node="G1">
      <segment from="4000 3600 324" to="3400 3000 341"/>
      <!-- Through a wye. -->
      <segment from="3400 3000 341" to="1400 3000 381"/>
      <segment from="1400 3000 381" to="1400 3000 900"/>
      <segment from="2400 3000 361" to="2000 2600 372.4" radius="24.15"/>
      <segment from="2000 2600 372.4" to="2000 2600 800" radius="24.15"/>
    </run>
    <support at="2905 3000 350.9" anchor="2905 3000 250"/>
  </branch>
</pipe-spec>
