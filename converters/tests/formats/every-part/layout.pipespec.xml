<?xml version="1.0" encoding="UTF-8"?>
<pipe-spec version="1" name="every-part" units="mm">
  <result status="feasible" length="8099.5" lower-bound="7000"/>
  <branch id="C1" pipeline="CW" radius="16.7">
    <node id="C1" kind="tap" at="600 200 2000"/>
    <!-- Welded straight to the elbow before it: 38 + 127 / 2 from the corner. -->
    <node id="C1-V" kind="valve" at="701.5 500 1200" spindle="+z"/>
    <node id="C1-J" kind="junction" at="2000 500 1200"/>
    <node id="C1-T1" kind="terminal" at="2400 500 1200"/>
    <node id="C1-T2" kind="terminal" at="2000 500 0"/>
    <node id="C1-T3" kind="terminal" at="2000 900 600"/>
    <node id="C1-T4" kind="terminal" at="2000 800 1500"/>
    <run node="C1">
      <segment from="600 200 2000" to="600 200 1200"/>
      <segment from="600 200 1200" to="600 500 1200"/>
      <segment from="600 500 1200" to="701.5 500 1200"/>
    </run>
    <run node="C1-V">
      <segment from="701.5 500 1200" to="2000 500 1200"/>
    </run>
    <run node="C1-J">
      <segment from="2000 500 1200" to="2400 500 1200"/>
      <segment from="2000 500 1200" to="2000 500 0"/>
      <segment from="2000 500 600" to="2000 900 600"/>
      <segment from="2000 500 1200" to="2000 800 1200"/>
      <segment from="2000 800 1200" to="2000 800 1500"/>
    </run>
  </branch>
  <branch id="H1" pipeline="HW" radius="12">
    <node id="H1" kind="tap" at="1000 1300 2000"/>
    <node id="H1-V" kind="valve" at="1000 1300 1500"/>
    <node id="H1-T1" kind="terminal" at="600 1300 800"/>
    <node id="H1-T2" kind="terminal" at="1400 1000.5 800"/>
    <run node="H1">
      <segment from="1000 1300 2000" to="1000 1300 1500"/>
    </run>
    <run node="H1-V">
      <segment from="1000 1300 1500" to="1000 1300 800"/>
      <segment from="600 1300 800" to="1400 1300 800"/>
      <segment from="1400 1300 800" to="1400 1000.5 800"/>
    </run>
  </branch>
  <branch id="G1" pipeline="GW" radius="24.15">
    <node id="G1" kind="tap" at="700 1800 200"/>
    <node id="G1-T" kind="terminal" at="700 2000 700"/>
    <run node="G1">
      <segment from="700 1800 200" to="700 1800 700"/>
      <segment from="700 1800 700" to="700 2000 700"/>
    </run>
  </branch>
</pipe-spec>
