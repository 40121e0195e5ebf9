<?xml version="1.0" encoding="UTF-8"?>
<!-- The line loses two terminals, and the branch is too large for its main. -->
<wiring-diagram version="2" name="partial" units="m">
  <space min="0 0 0" max="3 2 2"/>
  <zone id="walkway" min="0 1.5 0" max="1.5 2 2" keep-out="true"/>
  <obstacle id="tank" min="2 1.2 0" max="2.8 1.8 1"/>
  <line id="FW-1" dn="25">
    <source at="0.2 0.5 0.5" facing="+x"/>
    <terminal id="open" at="2.5 0.5 1.2"/>
    <terminal id="buried" at="2.4 1.5 0.5"/>
    <terminal id="in-the-way" at="1 1.49 0.5"/>
  </line>
  <pipeline id="main" dn="25">
    <point at="0 1 1.8"/>
    <point at="3 1 1.8"/>
    <branch id="FW-2" dn="50"><terminal id="thirsty" at="1 1 1"/></branch>
  </pipeline>
</wiring-diagram>
