<?xml version="1.0" encoding="UTF-8"?>
<pipe-spec version="3" name="every-system-part" units="mm">
  <result status="feasible" length="35904.4033" lower-bound="0" profile="yard"/>
  <branch id="SW" radius="57.15">
    <node id="SW" kind="source" at="0 0 1000"/>
    <node id="NRV1" kind="valve" type="check" at="147.5 0 1000" body-diameter="229" body-length="294.25" flow="1 0 0"/>
    <node id="V1" kind="valve" type="butterfly" at="321 0 1000" body-diameter="229" body-length="130.25" flow="1 0 0"/>
    <node id="gauge" kind="terminal" at="3200 -400 1000"/>
    <node id="V2" kind="valve" type="gate" at="6590.5 0 1000" body-diameter="229" body-length="307.25" flow="-1 0 0"/>
    <node id="NRV2" kind="valve" type="check" at="6852.5 0 1000" body-diameter="229" body-length="294.25" flow="-1 0 0"/>
    <node id="P2-out" kind="terminal" at="7000 0 1000"/>
    <node id="FM" kind="component" type="meter" at="4000 1200 1000" body-diameter="229" body-length="405" flow="0 1 0"/>
    <node id="S1" kind="component" type="strainer" at="5200 5000 1000" body-diameter="229" body-length="505" flow="1 0 0"/>
    <node id="cooler" kind="terminal" at="6500 5000 1000"/>
    <run node="SW">
      <segment from="0 0 1000" to="147.5 0 1000"/>
    </run>
    <run node="NRV1">
      <segment from="147.5 0 1000" to="321 0 1000"/>
    </run>
    <run node="V1">
      <segment from="321 0 1000" to="6590.5 0 1000"/>
      <segment from="3200 0 1000" to="3200 -400 1000" radius="10.65"/>
      <segment from="4000 0 1000" to="4000 1200 1000"/>
    </run>
    <run node="V2">
      <segment from="6590.5 0 1000" to="6852.5 0 1000"/>
    </run>
    <run node="NRV2">
      <segment from="6852.5 0 1000" to="7000 0 1000"/>
    </run>
    <run node="FM">
      <segment from="4000 1200 1000" to="4000 3000 1000"/>
      <segment from="4000 3000 1000" to="4000 3000 1800"/>
      <segment from="4000 3000 1800" to="4000 4000 1800"/>
      <segment from="4000 4000 1800" to="4000 4000 1000"/>
      <segment from="4000 4000 1000" to="4000 5000 1000"/>
      <segment from="4000 5000 1000" to="5200 5000 1000"/>
    </run>
    <run node="S1">
      <segment from="5200 5000 1000" to="6500 5000 1000"/>
    </run>
  </branch>
  <branch id="SUC" radius="44.45">
    <node id="SUC" kind="source" at="2000 0 1000"/>
    <node id="V3" kind="valve" type="globe" at="2000 900 1000" body-diameter="191" body-length="384" flow="0 1 0"/>
    <node id="P3-in" kind="terminal" at="2000 2500 1014.3"/>
    <run node="SUC">
      <segment from="2000 0 1000" to="2000 900 1000"/>
    </run>
    <run node="V3">
      <segment from="2000 900 1000" to="2000 2345.5 1000"/>
      <segment from="2000 2345.5 1000" to="2000 2434.5 1014.3"/>
      <segment from="2000 2434.5 1014.3" to="2000 2500 1014.3"/>
    </run>
  </branch>
  <branch id="BYPASS" radius="16.7">
    <node id="BYPASS" kind="source" at="2600 0 1000"/>
    <node id="V4" kind="valve" type="ball" at="2600 1000 1600" body-diameter="108" body-length="242" flow="0 1 0"/>
    <node id="BYPASS-end" kind="terminal" at="4000 2200 1000"/>
    <run node="BYPASS">
      <segment from="2600 0 1000" to="2600 0 1600"/>
      <segment from="2600 0 1600" to="2600 1000 1600"/>
    </run>
    <run node="V4">
      <segment from="2600 1000 1600" to="2600 2200 1620"/>
      <segment from="2600 2200 1620" to="3400 2200 1620"/>
      <segment from="3400 2200 1620" to="3400 2200 1000"/>
      <segment from="3400 2200 1000" to="4000 2200 1000"/>
    </run>
  </branch>
  <branch id="RING" radius="30.15">
    <node id="RING" kind="source" at="1000 -1500 2000"/>
    <node id="B1" kind="component" type="bellows" at="1000 -3200 2000" body-diameter="152" body-length="261" flow="0 -1 0"/>
    <node id="TRAP" kind="component" type="steam trap" at="2000 -4000 2000" body-diameter="152" body-length="311" flow="1 0 0"/>
    <node id="RING-end" kind="terminal" at="1000 -2200 2000"/>
    <run node="RING">
      <segment from="1000 -1500 2000" to="1000 -3200 2000"/>
    </run>
    <run node="B1">
      <segment from="1000 -3200 2000" to="1000 -4000 2000"/>
      <segment from="1000 -4000 2000" to="2000 -4000 2000"/>
    </run>
    <run node="TRAP">
      <segment from="2000 -4000 2000" to="3000 -4000 2000"/>
      <segment from="3000 -4000 2000" to="3000 -2200 2000"/>
      <segment from="3000 -2200 2000" to="1000 -2200 2000"/>
    </run>
  </branch>
  <branch id="RETURN" radius="21.1">
    <node id="RETURN" kind="source" at="5000 -4500 1000"/>
    <node id="H1" kind="component" type="hose" at="5000 -4298.5 1000" body-diameter="117" body-length="460" flow="0 1 0"/>
    <node id="RETURN-end" kind="terminal" at="5000 -1500 2000"/>
    <run node="RETURN">
      <segment from="5000 -4500 1000" to="5000 -4298.5 1000"/>
    </run>
    <run node="H1">
      <segment from="5000 -4298.5 1000" to="5000 -3200 1000"/>
      <segment from="5000 -3200 1000" to="5000 -2700 1300"/>
      <segment from="5000 -2700 1300" to="5000 -1500 1300"/>
      <segment from="5000 -1500 1300" to="5000 -1500 2000"/>
    </run>
  </branch>
</pipe-spec>
