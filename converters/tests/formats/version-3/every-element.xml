<?xml version="1.0" encoding="UTF-8"?>
<wiring-diagram version="3" name="cooling" units="mm">
  <space min="0 0 0" max="9000 6000 4000"/>
  <rules clearance="50" bend-cost="800" pocket-cost="1500" pricing="size" nozzles="flanged" outlets="catalogue">
    <through parts="bulkhead*" edge="40"/>
    <supports reach="600" cost="300" thickness="10"/>
  </rules>
  <floor id="plates" min="0 1500 200" max="9000 2500 200" reach="700" lowest="300" highest="1600"/>
  <pipeline id="sea-main" dn="200">
    <point at="0 5000 600"/>
    <point at="9000 5000 600"/>
  </pipeline>
  <line id="CW-1" dn="100" no-pockets="high" max-turn="90" waypoints="in-order">
    <source at="1000 1000 700" facing="+z" equipment="pump-1" tag="P1-out"/>
    <valve id="NRV1" type="check" near="CW-1">
      <valve id="V1" type="butterfly" near="NRV1">
        <access width="200" reach="300"/>
        <valve id="NRV2" type="check" before="150" near="P2-out" within="400">
          <terminal id="P2-out" at="2500 1000 700" facing="+z" flow="in"/>
        </valve>
        <component id="FM" type="meter" length="260" diameter="240" weight="21.5" before="500" after="200" attitude="level">
          <terminal id="cooler" at="7000 1000 2000" facing="-x" nozzle-dn="80" flat="top"/>
        </component>
      </valve>
    </valve>
  </line>
  <line id="CW-2" dn="50">
    <source on="V1" near="FM" within="1500"/>
    <valve id="V2" type="globe">
      <terminal id="CW-2-end" on="FM"/>
    </valve>
  </line>
  <line id="SW-1" dn="40">
    <source on="sea-main"/>
    <component id="glass" type="sight-glass" length="120">
      <terminal id="drain-off" at="4000 4000 900" facing="+y" flanged="false"/>
    </component>
  </line>
</wiring-diagram>
