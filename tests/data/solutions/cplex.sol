<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="m.lp"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="11"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="1"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="1"
   maxSlack="0"/>
 <linearConstraints>
  <constraint name="w" index="0" slack="0"/>
 </linearConstraints>
 <variables>
  <variable name="a" index="0" value="1"/>
  <variable name="b" index="1" value="1"/>
  <variable name="c" index="2" value="0"/>
  <variable name="n" index="3" value="1"/>
  <variable name="s" index="4" value="0"/>
 </variables>
</CPLEXSolution>
