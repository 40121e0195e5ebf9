<?xml version="1.0" encoding="UTF-8"?>
<!-- Frozen: every later release must read this file as it is. It uses each feature of version 1. -->
<wiring-diagram version="1" name="Kabine Süd" units="mm">
  <space min="0 0 0" max="5000 3000 2400"/>
  <rules profile="buildable" clearance="50" obstacle-clearance="25" min-straight="120" elbow-radius="45" bend-cost="200">
    <clearance service="água" other="grey-water" distance="150"/>
  </rules>
  <obstacle id="door" min="900 0 0" max="1700 800 2000"/>
  <zone id="switchboard" min="4200 0 0" max="5000 600 2400" keep-out="true" services="água, grey-water"/>
  <zone id="deckhead" min="0 0 2000" max="5000 3000 2400" cost="0.5"/>
  <pipeline id="P1" service="água" dn="50" insulation="20">
    <point at="0 1200 2200"/>
    <point at="4000 1200 2200"/>
    <point at="5000 1200 2100"/>
    <branch id="B1" dn="20" locked="true">
      <waypoint id="W1" at="2000 2000 2200"/>
      <valve id="V1">
        <region min="1800 2400 1200" max="2400 2800 1700"/>
        <region min="2000 2000 1500" max="2000 2000 1500"/>
        <access width="200" reach="250" spindle="+z -y"/>
        <junction id="J1">
          <region min="1500 2400 600" max="3000 2800 900"/>
          <terminal id="T1" at="1500 3000 600" facing="-y"/>
          <terminal id="T2" at="3000.5 3000 1100"/>
        </junction>
        <terminal id="T3" at="2500 3000 1900" facing="-y"/>
      </valve>
    </branch>
  </pipeline>
  <pipeline id="P2" service="grey-water" radius="40" drain="true">
    <point at="0 1800 100"/>
    <point at="5000 1800 100"/>
    <branch id="B2">
      <terminal id="T4" at="3500 1800 800" facing="-z"/>
    </branch>
    <branch id="B3" radius="12.5" insulation="5" drain="false">
      <terminal id="T5" at="500 2500 100"/>
    </branch>
  </pipeline>
</wiring-diagram>
