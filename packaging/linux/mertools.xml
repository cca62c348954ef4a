<?xml version="1.0" encoding="UTF-8"?>
<!-- .IMG and .DAT belong to many formats, so they are claimed by content, or by a mission's whole pattern of name. -->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-pds3">
    <comment>PDS3 product</comment>
    <icon name="mertools"/>
    <magic priority="70">
      <match type="string" offset="0:128" value="PDS_VERSION_ID"/>
      <match type="string" offset="0" value="ODL_VERSION_ID"/>
      <match type="string" offset="0:2" value="CCSD3ZF0000100000001NJPL"/>
    </magic>
    <glob pattern="*.lbl"/>
    <glob pattern="*.qub"/>
    <!-- Disk images hold *.img, and a desktop looks at content only when two types share a pattern. -->
    <glob pattern="*.img"/>
  </mime-type>
  <mime-type type="application/x-msl-mmm">
    <comment>Mastcam, MAHLI or MARDI image</comment>
    <icon name="mertools"/>
    <magic priority="70">
      <match type="big32" offset="4" value="0xFF00F0CA"/>
    </magic>
  </mime-type>
  <mime-type type="application/x-mer-apxs">
    <comment>APXS measurements</comment>
    <icon name="mertools"/>
    <glob pattern="[12]a?????????edr?????????????.dat"/>
  </mime-type>
  <mime-type type="application/x-mertools-workspace">
    <comment>MER Tools workspace</comment>
    <icon name="mertools"/>
    <glob pattern="*.mertools"/>
  </mime-type>
</mime-info>
