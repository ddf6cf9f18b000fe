<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="glucose" name="Glucose after two meals" timeUnits="minute" substanceUnits="mg" extentUnits="mg"
         volumeUnits="dl">
    <notes>
      <pre xmlns="http://www.w3.org/1999/xhtml">
        An SBML model: can blood glucose reach 180 mg/dl after two meals?

        The gut passes glucose to the blood, the liver adds some, and the tissues take it up. A high level raises the
        action of insulin, which speeds the uptake. Lunch is an event. The numbers are made up, and describe no patient.

          dreach glucose.xml --time 420 --vary k_abs=0.05:0.06 --goal 'G >= 180'   => unsat
          dreach glucose.xml --time 420 --vary k_abs=0.05:0.09 --goal 'G >= 180'   => delta-sat
      </pre>
    </notes>
    <listOfUnitDefinitions>
      <unitDefinition id="minute">
        <listOfUnits>
          <unit kind="second" exponent="1" scale="0" multiplier="60"/>
        </listOfUnits>
      </unitDefinition>
      <unitDefinition id="per_minute">
        <listOfUnits>
          <unit kind="second" exponent="-1" scale="0" multiplier="60"/>
        </listOfUnits>
      </unitDefinition>
      <unitDefinition id="mg">
        <listOfUnits>
          <unit kind="gram" exponent="1" scale="-3" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
      <unitDefinition id="dl">
        <listOfUnits>
          <unit kind="litre" exponent="1" scale="-1" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="gut" spatialDimensions="3" size="10" constant="true"/>
      <compartment id="plasma" spatialDimensions="3" size="140" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="Q" name="Glucose in the gut" compartment="gut"
               hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="G" name="Plasma glucose" compartment="plasma"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="breakfast" name="Glucose in breakfast" value="20000" units="mg" constant="true"/>
      <parameter id="lunch" name="Glucose in lunch" value="25000" units="mg" constant="true"/>
      <parameter id="G_fasting" name="Fasting glucose" value="90" constant="true"/>
      <parameter id="k_abs" name="Rate of absorption" value="0.055" units="per_minute" constant="true"/>
      <parameter id="k_use" name="Uptake without insulin" value="0.02" units="per_minute" constant="true"/>
      <parameter id="k_fade" name="Fading of the action of insulin" value="0.03" units="per_minute" constant="true"/>
      <parameter id="k_ins" name="Sensitivity to insulin" value="1e-05" constant="true"/>
      <parameter id="X" name="Action of insulin" value="0" units="per_minute" constant="false"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="Q">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci>breakfast</ci>
        </math>
      </initialAssignment>
      <initialAssignment symbol="G">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci>G_fasting</ci>
        </math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <rateRule variable="X">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply><minus/>
            <apply><times/><ci>k_ins</ci><apply><minus/><ci>G</ci><ci>G_fasting</ci></apply></apply>
            <apply><times/><ci>k_fade</ci><ci>X</ci></apply>
          </apply>
        </math>
      </rateRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="absorption" name="Absorption from the gut" reversible="false">
        <listOfReactants><speciesReference species="Q" stoichiometry="1" constant="true"/></listOfReactants>
        <listOfProducts><speciesReference species="G" stoichiometry="1" constant="true"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>k_abs</ci><ci>Q</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="release" name="Release from the liver" reversible="false">
        <listOfProducts><speciesReference species="G" stoichiometry="1" constant="true"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>plasma</ci><ci>k_use</ci><ci>G_fasting</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="uptake" name="Uptake by the tissues" reversible="false">
        <listOfReactants><speciesReference species="G" stoichiometry="1" constant="true"/></listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>plasma</ci><apply><plus/><ci>k_use</ci><ci>X</ci></apply><ci>G</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
    <listOfEvents>
      <event id="eat_lunch" useValuesFromTriggerTime="true">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><geq/>
              <csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol>
              <cn>240</cn>
            </apply>
          </math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="Q">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <apply><plus/><ci>Q</ci><ci>lunch</ci></apply>
            </math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>
