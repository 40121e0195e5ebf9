<?xml version="1.0" encoding="UTF-8"?>
<!-- Every kind of part and every mark that the exporters draw. layout.pipespec.xml is a valid layout of it. -->
<wiring-diagram version="1" name="every-part" units="mm">
  <space min="0 0 0" max="3000 2000 2200"/>
  <rules clearance="40" obstacle-clearance="10"/>
  <!-- A bulkhead with a square opening. -->
  <obstacle id="bulkhead-below" min="1500 0 0" max="1510 1000 1100"/>
  <obstacle id="bulkhead-above" min="1500 0 1300" max="1510 1000 1800"/>
  <obstacle id="bulkhead-inboard" min="1500 0 1100" max="1510 450 1300"/>
  <obstacle id="bulkhead-outboard" min="1500 600 1100" max="1510 1000 1300"/>
  <zone id="switchboard" min="2300 1200 300" max="2800 1700 1800" keep-out="true" services="cold-water"/>
  <zone id="deckhead" min="0 0 2100" max="3000 2000 2200" cost="0.8"/>
  <pipeline id="CW" dn="50" service="cold-water">
    <point at="200 200 2000"/>
    <point at="2800 200 2000"/>
    <branch id="C1" dn="25">
      <valve id="C1-V">
        <region min="650 400 1100" max="900 600 1300"/>
        <access width="150" reach="200" spindle="+z"/>
        <waypoint id="C1-W" at="1200 500 1200"/>
        <junction id="C1-J">
          <region min="1900 400 1100" max="2100 600 1300"/>
          <terminal id="C1-T1" at="2400 500 1200"/>
          <terminal id="C1-T2" at="2000 500 0"/>
          <terminal id="C1-T3" at="2000 900 600"/>
          <terminal id="C1-T4" at="2000 800 1500"/>
        </junction>
      </valve>
    </branch>
  </pipeline>
  <pipeline id="HW" radius="20" insulation="15" service="hot-water">
    <point at="200 1300 2000"/>
    <point at="2800 1300 2000"/>
    <branch id="H1" radius="12">
      <valve id="H1-V">
        <region min="900 1200 1400" max="1100 1400 1600"/>
        <terminal id="H1-T1" at="600 1300 800"/>
        <terminal id="H1-T2" at="1400 1000.5 800"/>
      </valve>
    </branch>
  </pipeline>
  <pipeline id="GW" dn="80" service="grey-water" drain="true">
    <point at="200 1800 200"/>
    <point at="1500 1800 200"/>
    <point at="2800 1800 150"/>
    <branch id="G1" dn="40">
      <terminal id="G1-T" at="700 2000 700"/>
    </branch>
  </pipeline>
</wiring-diagram>
