<pipe-spec version="3" name="chain" units="mm">
<result status="feasible" length="3300" unsupported="1300"/>
<branch id="L" radius="30.15">
<node id="L" kind="source" at="0 1000 2000"/>
<node id="A" kind="component" at="751.5 1000 2000" body-diameter="152" body-length="1502.25"/>
<node id="B" kind="component" at="2253 1000 2000" body-diameter="152" body-length="1566.25"/>
<node id="T" kind="terminal" at="3300 1000 2000"/>
<run node="L"><segment from="0 1000 2000" to="751.5 1000 2000"/></run>
<run node="A"><segment from="751.5 1000 2000" to="2253 1000 2000"/></run>
<run node="B"><segment from="2253 1000 2000" to="3300 1000 2000"/></run>
</branch>
</pipe-spec>
