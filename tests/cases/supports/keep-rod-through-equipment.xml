<wiring-diagram version="2" units="mm">
<space min="0 0 0" max="6000 4000 2500"/>
<rules clearance="25" obstacle-clearance="10" bend-cost="300"><supports parts="deck" reach="1200" span="2000"/></rules>
<obstacle id="deck" min="-100 -100 2500" max="6100 4100 2520"/>
<obstacle id="switchboard" min="1000 1700 1800" max="5000 2300 2300"/>
<line id="L" dn="50" ><source at="500 2000 1500" facing="+x"/><terminal id="L-T" at="5500 2000 1500" facing="-x" /></line>
</wiring-diagram>
