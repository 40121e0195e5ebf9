<?xml version="1.0" encoding="UTF-8"?>
<wiring-diagram version="3" name="every-system-part" units="mm">
  <space min="-1000 -5000 0" max="8000 6000 3000"/>
  <rules clearance="25" obstacle-clearance="10"/>
  <floor id="plates" min="0 -5000 0" max="8000 6000 0"/>
  <line id="SW" service="sea water supply" dn="100">
    <source at="0 0 1000" facing="+x" tag="P1 discharge"/>
    <valve id="NRV1" type="check" near="SW">
      <valve id="V1" type="butterfly" near="NRV1">
        <terminal id="gauge" at="3200 -400 1000" facing="+y" dn="15" flanged="false"/>
        <valve id="V2" type="gate" near="NRV2">
          <valve id="NRV2" type="check" near="P2-out">
            <terminal id="P2-out" at="7000 0 1000" facing="-x" flow="in"/>
          </valve>
        </valve>
        <component id="FM" type="meter" length="250" weight="31" before="500">
          <component id="S1" type="strainer">
            <terminal id="cooler" at="6500 5000 1000" facing="-x" nozzle-dn="80" tag="E1 inlet"/>
          </component>
        </component>
      </valve>
    </valve>
  </line>
  <line id="SUC" service="sea water supply" dn="80">
    <source on="V1"/>
    <valve id="V3" type="globe">
      <terminal id="P3-in" at="2000 2500 1014.3" facing="-y" nozzle-dn="50" flat="top"/>
    </valve>
  </line>
  <line id="BYPASS" service="sea water supply" dn="25">
    <source on="V1" tag="T7"/>
    <valve id="V4" type="ball">
      <terminal id="BYPASS-end" on="FM"/>
    </valve>
  </line>
  <pipeline id="MAIN" service="fire" dn="100">
    <point at="0 -1500 2000"/>
    <point at="7000 -1500 2000"/>
  </pipeline>
  <line id="RING" service="fire" dn="50">
    <source on="MAIN"/>
    <component id="B1" type="bellows">
      <component id="TRAP" type="steam trap" length="180">
        <terminal id="RING-end" on="RING"/>
      </component>
    </component>
  </line>
  <line id="RETURN" service="fire" dn="32" insulation="20">
    <source at="5000 -4500 1000" facing="+y"/>
    <component id="H1" type="hose" near="RETURN">
      <terminal id="RETURN-end" on="MAIN"/>
    </component>
  </line>
</wiring-diagram>
