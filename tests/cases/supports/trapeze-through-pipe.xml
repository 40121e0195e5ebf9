<wiring-diagram version="2" units="mm">
<space min="0 0 0" max="6000 4000 2500"/>
<rules clearance="25" obstacle-clearance="10" bend-cost="300"><supports parts="deck" reach="1200" span="2000"/></rules>
<obstacle id="deck" min="-100 -100 2500" max="6100 4100 2520"/>
<line id="A" dn="15" ><source at="500 2000 2000" facing="+x"/><terminal id="A-T" at="5500 2000 2000" facing="-x" /></line>
<line id="B" dn="15" ><source at="500 2400 2000" facing="+x"/><terminal id="B-T" at="5500 2400 2000" facing="-x" /></line>
<line id="C" dn="25" ><source at="500 2200 1985" facing="+x"/><terminal id="C-T" at="5500 2200 1985" facing="-x" /></line>
</wiring-diagram>
