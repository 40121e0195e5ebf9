<wiring-diagram version="2" units="mm">
<space min="0 0 0" max="6000 4000 2500"/>
<rules clearance="25" obstacle-clearance="10" bend-cost="300"><supports reach="600" span="2000"/></rules>
<obstacle id="deck" min="0 0 -20" max="6000 4000 0"/>
<line id="L" dn="150" ><source at="1500 2000 600" facing="+x"/><terminal id="L-T" at="2000 2000 2500" facing="-z" /></line>
</wiring-diagram>
