<abi-corpus version='2.1' architecture='elf-amd-x86_64' soname='libdramless.so.1'>
  <elf-function-symbols>
    <elf-symbol name='dramless_close' version='DRAMLESS_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dramless_errormsg' version='DRAMLESS_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dramless_get_figures' version='DRAMLESS_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dramless_get_parameter' version='DRAMLESS_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dramless_open' version='DRAMLESS_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dramless_pack_data' version='DRAMLESS_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dramless_push_data' version='DRAMLESS_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dramless_run' version='DRAMLESS_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dramless_set_parameter' version='DRAMLESS_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dramless_system_name' version='DRAMLESS_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dramless_unpack_data' version='DRAMLESS_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <abi-instr address-size='64' path='lib/dramless/handle.c' language='LANG_C11'>
    <type-decl name='char' size-in-bits='8' id='type-id-1'/>
    <type-decl name='double' size-in-bits='64' id='type-id-2'/>
    <type-decl name='int' size-in-bits='32' id='type-id-3'/>
    <class-decl name='dramless_figures' size-in-bits='576' is-struct='yes' visibility='default' id='type-id-4'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='system' type-id='type-id-5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='modelled_ms' type-id='type-id-2' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='energy_mj' type-id='type-id-2' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='loads' type-id='type-id-6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='stores' type-id='type-id-6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='warnings' type-id='type-id-6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='time_ms' type-id='type-id-7' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='energy_parts_mj' type-id='type-id-7' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='counts' type-id='type-id-7' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='dramless_parameter' size-in-bits='512' is-struct='yes' visibility='default' id='type-id-8'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='name' type-id='type-id-5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='unit' type-id='type-id-5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='meaning' type-id='type-id-5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='source' type-id='type-id-5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='value' type-id='type-id-6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='default_value' type-id='type-id-6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='minimum' type-id='type-id-6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='maximum' type-id='type-id-6' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='dramless_part' size-in-bits='128' is-struct='yes' visibility='default' id='type-id-9'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='name' type-id='type-id-5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='value' type-id='type-id-2' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__uint64_t' type-id='type-id-10' id='type-id-11'/>
    <typedef-decl name='dramless' type-id='type-id-12' id='type-id-13'/>
    <typedef-decl name='size_t' type-id='type-id-10' id='type-id-14'/>
    <typedef-decl name='uint64_t' type-id='type-id-11' id='type-id-6'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='type-id-10'/>
    <qualified-type-def type-id='type-id-1' const='yes' id='type-id-15'/>
    <pointer-type-def type-id='type-id-15' size-in-bits='64' id='type-id-5'/>
    <qualified-type-def type-id='type-id-13' const='yes' id='type-id-16'/>
    <pointer-type-def type-id='type-id-16' size-in-bits='64' id='type-id-17'/>
    <qualified-type-def type-id='type-id-4' const='yes' id='type-id-18'/>
    <pointer-type-def type-id='type-id-18' size-in-bits='64' id='type-id-19'/>
    <qualified-type-def type-id='type-id-8' const='yes' id='type-id-20'/>
    <pointer-type-def type-id='type-id-20' size-in-bits='64' id='type-id-21'/>
    <qualified-type-def type-id='type-id-9' const='yes' id='type-id-22'/>
    <pointer-type-def type-id='type-id-22' size-in-bits='64' id='type-id-7'/>
    <pointer-type-def type-id='type-id-13' size-in-bits='64' id='type-id-23'/>
    <pointer-type-def type-id='type-id-24' size-in-bits='64' id='type-id-25'/>
    <type-decl name='void' id='type-id-24'/>
    <function-decl name='dramless_open' mangled-name='dramless_open' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dramless_open@@DRAMLESS_1'>
      <return type-id='type-id-23'/>
    </function-decl>
    <function-decl name='dramless_close' mangled-name='dramless_close' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dramless_close@@DRAMLESS_1'>
      <parameter type-id='type-id-23' name='accelerator'/>
      <return type-id='type-id-24'/>
    </function-decl>
    <function-decl name='dramless_push_data' mangled-name='dramless_push_data' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dramless_push_data@@DRAMLESS_1'>
      <parameter type-id='type-id-23' name='accelerator'/>
      <parameter type-id='type-id-25' name='image'/>
      <parameter type-id='type-id-14' name='size'/>
      <return type-id='type-id-3'/>
    </function-decl>
    <function-decl name='dramless_unpack_data' mangled-name='dramless_unpack_data' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dramless_unpack_data@@DRAMLESS_1'>
      <parameter type-id='type-id-23' name='accelerator'/>
      <return type-id='type-id-3'/>
    </function-decl>
    <function-decl name='dramless_get_figures' mangled-name='dramless_get_figures' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dramless_get_figures@@DRAMLESS_1'>
      <parameter type-id='type-id-17' name='accelerator'/>
      <parameter type-id='type-id-14' name='index'/>
      <return type-id='type-id-19'/>
    </function-decl>
    <function-decl name='dramless_get_parameter' mangled-name='dramless_get_parameter' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dramless_get_parameter@@DRAMLESS_1'>
      <parameter type-id='type-id-17' name='accelerator'/>
      <parameter type-id='type-id-14' name='index'/>
      <return type-id='type-id-21'/>
    </function-decl>
    <function-decl name='dramless_set_parameter' mangled-name='dramless_set_parameter' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dramless_set_parameter@@DRAMLESS_1'>
      <parameter type-id='type-id-23' name='accelerator'/>
      <parameter type-id='type-id-5' name='name'/>
      <parameter type-id='type-id-5' name='value'/>
      <return type-id='type-id-3'/>
    </function-decl>
    <function-decl name='dramless_system_name' mangled-name='dramless_system_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dramless_system_name@@DRAMLESS_1'>
      <parameter type-id='type-id-14' name='index'/>
      <return type-id='type-id-5'/>
    </function-decl>
    <function-decl name='dramless_errormsg' mangled-name='dramless_errormsg' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dramless_errormsg@@DRAMLESS_1'>
      <return type-id='type-id-5'/>
    </function-decl>
    <class-decl name='dramless' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-12'/>
  </abi-instr>
  <abi-instr address-size='64' path='lib/dramless/pack.c' language='LANG_C11'>
    <class-decl name='dramless_meta' size-in-bits='384' is-struct='yes' visibility='default' id='type-id-26'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='struct_size' type-id='type-id-14' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='sources' type-id='type-id-27' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='kernels' type-id='type-id-27' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='defines' type-id='type-id-27' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='include_folders' type-id='type-id-27' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='compiler' type-id='type-id-5' visibility='default'/>
      </data-member>
    </class-decl>
    <qualified-type-def type-id='type-id-5' const='yes' id='type-id-28'/>
    <pointer-type-def type-id='type-id-28' size-in-bits='64' id='type-id-27'/>
    <qualified-type-def type-id='type-id-26' const='yes' id='type-id-29'/>
    <pointer-type-def type-id='type-id-29' size-in-bits='64' id='type-id-30'/>
    <pointer-type-def type-id='type-id-14' size-in-bits='64' id='type-id-31'/>
    <pointer-type-def type-id='type-id-25' size-in-bits='64' id='type-id-32'/>
    <function-decl name='dramless_pack_data' mangled-name='dramless_pack_data' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dramless_pack_data@@DRAMLESS_1'>
      <parameter type-id='type-id-30' name='given'/>
      <parameter type-id='type-id-32' name='image'/>
      <parameter type-id='type-id-31' name='size'/>
      <return type-id='type-id-3'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='lib/dramless/run.c' language='LANG_C11'>
    <class-decl name='dramless_job' size-in-bits='576' is-struct='yes' visibility='default' id='type-id-33'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='struct_size' type-id='type-id-14' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='path' type-id='type-id-5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='data' type-id='type-id-25' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='size' type-id='type-id-14' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='systems' type-id='type-id-27' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='timeout_ms' type-id='type-id-6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='flags' type-id='type-id-6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='progress' type-id='type-id-34' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='argument' type-id='type-id-25' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='dramless_progress' size-in-bits='192' is-struct='yes' visibility='default' id='type-id-35'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='systems_done' type-id='type-id-36' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='systems' type-id='type-id-36' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='accesses' type-id='type-id-6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='seconds' type-id='type-id-2' visibility='default'/>
      </data-member>
    </class-decl>
    <type-decl name='unsigned int' size-in-bits='32' id='type-id-36'/>
    <qualified-type-def type-id='type-id-33' const='yes' id='type-id-37'/>
    <pointer-type-def type-id='type-id-37' size-in-bits='64' id='type-id-38'/>
    <qualified-type-def type-id='type-id-35' const='yes' id='type-id-39'/>
    <pointer-type-def type-id='type-id-39' size-in-bits='64' id='type-id-40'/>
    <pointer-type-def type-id='type-id-41' size-in-bits='64' id='type-id-34'/>
    <function-decl name='dramless_run' mangled-name='dramless_run' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dramless_run@@DRAMLESS_1'>
      <parameter type-id='type-id-23' name='accelerator'/>
      <parameter type-id='type-id-38' name='given'/>
      <return type-id='type-id-3'/>
    </function-decl>
    <function-type size-in-bits='64' id='type-id-41'>
      <parameter type-id='type-id-40'/>
      <parameter type-id='type-id-25'/>
      <return type-id='type-id-3'/>
    </function-type>
  </abi-instr>
</abi-corpus>
