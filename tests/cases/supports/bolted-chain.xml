<wiring-diagram version="3" name="chain" units="mm">
<space min="0 0 0" max="4000 2000 2500"/>
<rules><supports parts="deck" reach="600" span="2000"/></rules>
<obstacle id="deck" min="0 0 2500" max="4000 2000 2520"/>
<line id="L" dn="50" locked="true"><source at="0 1000 2000" facing="+x"/>
<component id="A" type="heater" length="1500" near="L"><component id="B" type="heater" length="1500" near="A">
<terminal id="T" at="3300 1000 2000" facing="-x"/></component></component></line>
</wiring-diagram>
