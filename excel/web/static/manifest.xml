<?xml version="1.0" encoding="UTF-8"?>
<OfficeApp xmlns="http://schemas.microsoft.com/office/appforoffice/1.1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:bt="http://schemas.microsoft.com/office/officeappbasictypes/1.0" xsi:type="TaskPaneApp">
  <Id>6f0d3c52-8a41-4b7e-9d26-e5c1a7b94f30</Id>
  <Version>{version}</Version>
  <ProviderName>esgkit</ProviderName>
  <DefaultLocale>en-GB</DefaultLocale>
  <DisplayName DefaultValue="esgkit"/>
  <Description DefaultValue="Economic scenarios, guarantees and long-term volatility. It all runs on your own computer."/>
  <IconUrl DefaultValue="{site}icon-32.png"/>
  <HighResolutionIconUrl DefaultValue="{site}icon-64.png"/>
  <SupportUrl DefaultValue="{site}esgkit-help.html"/>
  <Hosts>
    <Host Name="Workbook"/>
  </Hosts>
  <Requirements>
    <Sets DefaultMinVersion="1.1">
      <Set Name="SharedRuntime" MinVersion="1.1"/>
      <Set Name="CustomFunctionsRuntime" MinVersion="1.3"/>
      <Set Name="ExcelApi" MinVersion="1.12"/>
    </Sets>
  </Requirements>
  <DefaultSettings>
    <SourceLocation DefaultValue="{site}excel.html"/>
  </DefaultSettings>
  <Permissions>ReadWriteDocument</Permissions>
  <VersionOverrides xmlns="http://schemas.microsoft.com/office/taskpaneappversionoverrides" xsi:type="VersionOverridesV1_0">
    <Hosts>
      <Host xsi:type="Workbook">
        <Runtimes>
          <Runtime resid="Page" lifetime="long"/>
        </Runtimes>
        <AllFormFactors>
          <!-- There is no Namespace: each function's own name starts with ESG, as in the XLL. -->
          <ExtensionPoint xsi:type="CustomFunctions">
            <Script><SourceLocation resid="Script"/></Script>
            <Page><SourceLocation resid="Page"/></Page>
            <Metadata><SourceLocation resid="Metadata"/></Metadata>
          </ExtensionPoint>
        </AllFormFactors>
        <DesktopFormFactor>
          <FunctionFile resid="Page"/>
          <ExtensionPoint xsi:type="PrimaryCommandSurface">
            <CustomTab id="esgkit.tab">
              <Group id="esgkit.group">
                <Label resid="Name"/>
                {icon}
                {controls}
              </Group>
              <Label resid="Name"/>
            </CustomTab>
          </ExtensionPoint>
        </DesktopFormFactor>
      </Host>
    </Hosts>
    <Resources>
      <bt:Images>
        <bt:Image id="Icon16" DefaultValue="{site}icon-16.png"/>
        <bt:Image id="Icon32" DefaultValue="{site}icon-32.png"/>
        <bt:Image id="Icon80" DefaultValue="{site}icon-80.png"/>
      </bt:Images>
      <bt:Urls>
        <bt:Url id="Page" DefaultValue="{site}excel.html"/>
        <bt:Url id="Script" DefaultValue="{site}addin.js"/>
        <bt:Url id="Metadata" DefaultValue="{site}functions.json"/>
      </bt:Urls>
      <bt:ShortStrings>
        <bt:String id="Name" DefaultValue="esgkit"/>
        {labels}
      </bt:ShortStrings>
      <bt:LongStrings>
        {tips}
      </bt:LongStrings>
    </Resources>
    <EquivalentAddins>
      <EquivalentAddin><FileName>esgkit64.xll</FileName><Type>XLL</Type></EquivalentAddin>
      <EquivalentAddin><FileName>esgkit32.xll</FileName><Type>XLL</Type></EquivalentAddin>
    </EquivalentAddins>
  </VersionOverrides>
</OfficeApp>
