; The Inno Setup installer. build.py gives it the version and the output's name.
[Setup]
AppName=MER Tools
AppVersion={#Version}
; Where {autopf} leads for one user. Wine cannot expand that, and Setup tries to even with /DIR.
DefaultDirName={localappdata}\Programs\MER Tools
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
UninstallDisplayIcon={app}\mertools-gui.exe

[Files]
Source: "..\..\dist\mertools\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\MER Tools"; Filename: "{app}\mertools-gui.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\MERTools.Product"; ValueType: string; ValueData: "PDS3 product"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\MERTools.Product\DefaultIcon"; ValueType: string; ValueData: "{app}\mertools-gui.exe,0"
Root: HKA; Subkey: "Software\Classes\MERTools.Product\shell\open\command"; ValueType: string; ValueData: """{app}\mertools-gui.exe"" ""%1"""
Root: HKA; Subkey: "Software\Classes\.mertools"; ValueType: string; ValueData: "MERTools.Product"; Flags: uninsdeletekey
; Windows cannot tell types by content, so these are offered under Open with, and no default is taken over.
Root: HKA; Subkey: "Software\Classes\.lbl\OpenWithProgids"; ValueType: string; ValueName: "MERTools.Product"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.qub\OpenWithProgids"; ValueType: string; ValueName: "MERTools.Product"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.img\OpenWithProgids"; ValueType: string; ValueName: "MERTools.Product"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.dat\OpenWithProgids"; ValueType: string; ValueName: "MERTools.Product"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.jp2\OpenWithProgids"; ValueType: string; ValueName: "MERTools.Product"; Flags: uninsdeletevalue

[Run]
Filename: "{app}\mertools-gui.exe"; Description: "Start MER Tools"; Flags: nowait postinstall skipifsilent
