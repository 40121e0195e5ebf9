<wiring-diagram version="2" units="mm">
<space min="0 0 0" max="6000 4000 2500"/>
<rules clearance="25" obstacle-clearance="10" bend-cost="300"><supports parts="deck" reach="1200" span="2000"/></rules>
<obstacle id="deck" min="-100 -100 2500" max="6100 4100 2520"/>
<obstacle id="pillar" min="1000 2140 0" max="5000 2160 2500"/>
<line id="A" dn="50" ><source at="500 2050 2000" facing="+x"/><terminal id="A-T" at="5500 2050 2000" facing="-x" /></line>
<line id="B" dn="50" ><source at="500 2250 2000" facing="+x"/><terminal id="B-T" at="5500 2250 2000" facing="-x" /></line>
</wiring-diagram>
