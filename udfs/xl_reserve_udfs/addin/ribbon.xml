<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="xlrTab" label="Reserving">
        <group id="xlrReviews" label="Review">
          <button id="xlrNewReview" label="New review" size="large" imageMso="FileNew" tag="review"
            onAction="XlrOnReport" screentip="New review"
            supertip="Makes a live review workbook from the triangles or the listing in this workbook, for all of its lines."/>
          <button id="xlrRoll" label="Roll forward" size="large" imageMso="RefreshAll" tag="roll"
            onAction="XlrOnReport" screentip="Roll forward"
            supertip="Click this in the workbook with today's data, and choose the last review. Its selections and reasons are carried over."/>
        </group>
        <group id="xlrReports" label="Reports">
          <button id="xlrReport" label="Full report" size="large" imageMso="CreateReport" tag="report"
            onAction="XlrOnReport" screentip="Full report"
            supertip="In a review, reports on the selected reserve. Elsewhere, select a cumulative triangle, or name it Triangle. Adds sheets with every method, the range, cash flows, diagnostics and an audit trail."/>
          <button id="xlrEconomic" label="Economic range" size="large" imageMso="DollarSign" tag="economic"
            onAction="XlrOnReport" screentip="Economic range"
            supertip="Select a paid triangle. Adds sheets with its range under random inflation and interest, nominal and discounted."/>
          <button id="xlrPortfolio" label="Portfolio report" size="large" imageMso="Consolidate" tag="portfolio"
            onAction="XlrOnReport" screentip="Portfolio report"
            supertip="For a workbook with one triangle a sheet, or a listing with a Segment column. Adds a summary by segment and the aggregate range."/>
          <button id="xlrCancel" label="Cancel" size="large" imageMso="CancelRequest"
            onAction="XlrOnCancel" screentip="Cancel"
            supertip="Stops the report that is running. Your workbook stays as it was."/>
        </group>
        <group id="xlrBuild" label="Build">
          <menu id="xlrTemplates" label="New from template" size="large" imageMso="FileNew" screentip="New from template"
            supertip="Opens a new workbook with live formulas, ready for your data.">
            $templates
          </menu>
          <menu id="xlrInsert" label="Insert formula" size="large" imageMso="FunctionWizard" screentip="Insert formula"
            supertip="Select your triangle, choose a function, and say where its result should go.">
            $functions
          </menu>
        </group>
        <group id="xlrWorkbook" label="Workbook">
          <button id="xlrExplain" label="Explain error" imageMso="ErrorChecking"
            onAction="XlrOnExplain" screentip="Explain error"
            supertip="Says why the selected cell shows an error, and what to do."/>
          <button id="xlrRepair" label="Repair formulas" imageMso="CalculateNow"
            onAction="XlrOnRepair" screentip="Repair formulas"
            supertip="For #NAME? or another person's folder in formulas: links them to your add-in and calculates them again."/>
          <button id="xlrShare" label="Copy for sharing" imageMso="PasteValues"
            onAction="XlrOnShare" screentip="Copy for sharing"
            supertip="Makes a new workbook with values only, for readers who do not have the add-in."/>
        </group>
        <group id="xlrSupport" label="Support">
          <button id="xlrSelfTest" label="Self-test" size="large" imageMso="AcceptInvitation" tag="self-test"
            onAction="XlrOnNewWorkbook" screentip="Self-test"
            supertip="Opens a workbook that checks the installation, and tries the formulas against known answers."/>
          <button id="xlrHelp" label="Help" size="large" imageMso="Help" tag="help"
            onAction="XlrOnNewWorkbook" screentip="Help"
            supertip="Opens a workbook with a short guide and every function, table and option."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
