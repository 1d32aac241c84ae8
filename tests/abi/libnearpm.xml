<abi-corpus version='2.1' architecture='elf-amd-x86_64' soname='libnearpm.so.1'>
  <elf-function-symbols>
    <elf-symbol name='NearPM_applylog' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='NearPM_ckpoint_create' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='NearPM_commit_log' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='NearPM_init_device' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='NearPM_shadowcpy' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='NearPM_undolog_create' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_abort_log' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_alloc' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_ckpoint_create_async' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_ckpoint_end' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_ckpoint_epoch' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_ckpoint_restore' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_commit_log_async' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_device_name' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_direct_slow' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_errormsg' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_free' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_heap_create' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_heap_get_info' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_persist' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_polb_start' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_polb_stop' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_pool_close' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_pool_create' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_pool_data' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_pool_get_info' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_pool_open' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_realloc' version='NEARPM_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_redolog_add' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_redolog_get' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_root' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_root_grow' version='NEARPM_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_shadow_ptr' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_shadowcpy_async' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_tx_abort' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_tx_add_range' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_tx_alloc' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_tx_begin' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_tx_commit' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_tx_free' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_tx_prepare_store' version='NEARPM_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_tx_realloc' version='NEARPM_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_undolog_create_async' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_wait' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='nearpm_wait_range' version='NEARPM_1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <elf-variable-symbols>
    <elf-symbol name='nearpm_translations' size='524288' version='NEARPM_1' is-default-version='yes' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-variable-symbols>
  <abi-instr address-size='64' path='lib/nearpm/heap/heap.c' language='LANG_C11'>
    <class-decl name='nearpm_heap_info' size-in-bits='256' is-struct='yes' visibility='default' id='type-id-1'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='struct_size' type-id='type-id-2' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='objects' type-id='type-id-3' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='used_bytes' type-id='type-id-3' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='total_bytes' type-id='type-id-3' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='nearpm_oid' type-id='type-id-3' id='type-id-4'/>
    <pointer-type-def type-id='type-id-1' size-in-bits='64' id='type-id-5'/>
    <function-decl name='nearpm_persist' mangled-name='nearpm_persist' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_persist@@NEARPM_1'>
      <parameter type-id='type-id-4' name='oid'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_heap_get_info' mangled-name='nearpm_heap_get_info' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_heap_get_info@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-5' name='info'/>
      <return type-id='type-id-6'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='lib/nearpm/heap/thread_tx.c' language='LANG_C11'>
    <pointer-type-def type-id='type-id-4' size-in-bits='64' id='type-id-7'/>
    <function-decl name='nearpm_tx_begin' mangled-name='nearpm_tx_begin' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_tx_begin@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_tx_add_range' mangled-name='nearpm_tx_add_range' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_tx_add_range@@NEARPM_1'>
      <parameter type-id='type-id-4' name='oid'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_tx_prepare_store' mangled-name='nearpm_tx_prepare_store' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_tx_prepare_store@@NEARPM_1.1'>
      <parameter type-id='type-id-4' name='oid'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_tx_alloc' mangled-name='nearpm_tx_alloc' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_tx_alloc@@NEARPM_1'>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-4'/>
    </function-decl>
    <function-decl name='nearpm_tx_free' mangled-name='nearpm_tx_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_tx_free@@NEARPM_1'>
      <parameter type-id='type-id-4' name='oid'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_tx_realloc' mangled-name='nearpm_tx_realloc' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_tx_realloc@@NEARPM_1.2'>
      <parameter type-id='type-id-4' name='oid'/>
      <parameter type-id='type-id-2' name='old_size'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-4'/>
    </function-decl>
    <function-decl name='nearpm_tx_commit' mangled-name='nearpm_tx_commit' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_tx_commit@@NEARPM_1'>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_tx_abort' mangled-name='nearpm_tx_abort' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_tx_abort@@NEARPM_1'>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_alloc' mangled-name='nearpm_alloc' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_alloc@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-7' name='place'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_realloc' mangled-name='nearpm_realloc' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_realloc@@NEARPM_1.2'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-7' name='place'/>
      <parameter type-id='type-id-2' name='old_size'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_free' mangled-name='nearpm_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_free@@NEARPM_1'>
      <parameter type-id='type-id-7' name='place'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_root' mangled-name='nearpm_root' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_root@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-4'/>
    </function-decl>
    <function-decl name='nearpm_root_grow' mangled-name='nearpm_root_grow' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_root_grow@@NEARPM_1.2'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-4'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='lib/nearpm/heap/translate.c' language='LANG_C11'>
    <enum-decl name='nearpm_polb_design' id='type-id-8'>
      <underlying-type type-id='type-id-9'/>
      <enumerator name='NEARPM_POLB_PIPELINED' value='0'/>
      <enumerator name='NEARPM_POLB_PARALLEL' value='1'/>
    </enum-decl>
    <array-type-def dimensions='1' type-id='type-id-10' size-in-bits='4194304' id='type-id-11'>
      <subrange length='16384' type-id='type-id-12' id='type-id-13'/>
    </array-type-def>
    <class-decl name='nearpm_polb_stats' size-in-bits='256' is-struct='yes' visibility='default' id='type-id-14'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='struct_size' type-id='type-id-2' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='translations' type-id='type-id-3' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='misses' type-id='type-id-3' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='cycles' type-id='type-id-3' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='nearpm_translation' size-in-bits='256' is-struct='yes' visibility='default' id='type-id-10'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='type-id-3' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='first' type-id='type-id-4' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='address' type-id='type-id-15' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='unused' type-id='type-id-3' visibility='default'/>
      </data-member>
    </class-decl>
    <type-decl name='unnamed-enum-underlying-type-32' is-anonymous='yes' size-in-bits='32' alignment-in-bits='32' id='type-id-9'/>
    <pointer-type-def type-id='type-id-16' size-in-bits='64' id='type-id-15'/>
    <pointer-type-def type-id='type-id-14' size-in-bits='64' id='type-id-17'/>
    <var-decl name='nearpm_translations' type-id='type-id-11' mangled-name='nearpm_translations' visibility='default' elf-symbol-id='nearpm_translations@@NEARPM_1'/>
    <function-decl name='nearpm_direct_slow' mangled-name='nearpm_direct_slow' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_direct_slow@@NEARPM_1'>
      <parameter type-id='type-id-4' name='oid'/>
      <return type-id='type-id-18'/>
    </function-decl>
    <function-decl name='nearpm_polb_start' mangled-name='nearpm_polb_start' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_polb_start@@NEARPM_1'>
      <parameter type-id='type-id-8' name='design'/>
      <parameter type-id='type-id-19' name='entries'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_polb_stop' mangled-name='nearpm_polb_stop' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_polb_stop@@NEARPM_1'>
      <parameter type-id='type-id-17' name='stats'/>
      <return type-id='type-id-6'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='lib/nearpm/logs/checkpoint.c' language='LANG_C11'>
    <pointer-type-def type-id='type-id-3' size-in-bits='64' id='type-id-20'/>
    <function-decl name='NearPM_ckpoint_create' mangled-name='NearPM_ckpoint_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='NearPM_ckpoint_create@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <parameter type-id='type-id-18' name='old_data_ptr'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_ckpoint_create_async' mangled-name='nearpm_ckpoint_create_async' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_ckpoint_create_async@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <parameter type-id='type-id-18' name='old_data_ptr'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_ckpoint_epoch' mangled-name='nearpm_ckpoint_epoch' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_ckpoint_epoch@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <parameter type-id='type-id-20' name='epoch'/>
      <return type-id='type-id-6'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='lib/nearpm/logs/commit.c' language='LANG_C11'>
    <function-decl name='NearPM_commit_log' mangled-name='NearPM_commit_log' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='NearPM_commit_log@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_commit_log_async' mangled-name='nearpm_commit_log_async' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_commit_log_async@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_abort_log' mangled-name='nearpm_abort_log' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_abort_log@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_ckpoint_end' mangled-name='nearpm_ckpoint_end' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_ckpoint_end@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_ckpoint_restore' mangled-name='nearpm_ckpoint_restore' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_ckpoint_restore@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_wait' mangled-name='nearpm_wait' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_wait@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_wait_range' mangled-name='nearpm_wait_range' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_wait_range@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <parameter type-id='type-id-18' name='data_ptr'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-6'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='lib/nearpm/logs/redo.c' language='LANG_C11'>
    <function-decl name='nearpm_redolog_add' mangled-name='nearpm_redolog_add' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_redolog_add@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <parameter type-id='type-id-18' name='data_ptr'/>
      <parameter type-id='type-id-18' name='new_data'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_redolog_get' mangled-name='nearpm_redolog_get' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_redolog_get@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <parameter type-id='type-id-21' name='size'/>
      <return type-id='type-id-18'/>
    </function-decl>
    <function-decl name='NearPM_applylog' mangled-name='NearPM_applylog' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='NearPM_applylog@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <parameter type-id='type-id-18' name='redolog_ptr'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-6'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='lib/nearpm/logs/shadow.c' language='LANG_C11'>
    <function-decl name='NearPM_shadowcpy' mangled-name='NearPM_shadowcpy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='NearPM_shadowcpy@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <parameter type-id='type-id-18' name='page_ptr'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_shadowcpy_async' mangled-name='nearpm_shadowcpy_async' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_shadowcpy_async@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <parameter type-id='type-id-18' name='page_ptr'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_shadow_ptr' mangled-name='nearpm_shadow_ptr' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_shadow_ptr@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <parameter type-id='type-id-18' name='data_ptr'/>
      <return type-id='type-id-18'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='lib/nearpm/logs/undo.c' language='LANG_C11'>
    <function-decl name='NearPM_undolog_create' mangled-name='NearPM_undolog_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='NearPM_undolog_create@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <parameter type-id='type-id-18' name='old_data_ptr'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_undolog_create_async' mangled-name='nearpm_undolog_create_async' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_undolog_create_async@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-6' name='thread_id'/>
      <parameter type-id='type-id-18' name='old_data_ptr'/>
      <parameter type-id='type-id-2' name='size'/>
      <return type-id='type-id-6'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='lib/nearpm/open.c' language='LANG_C11'>
    <type-decl name='char' size-in-bits='8' id='type-id-16'/>
    <type-decl name='int' size-in-bits='32' id='type-id-6'/>
    <class-decl name='nearpm_pool_info' size-in-bits='512' is-struct='yes' visibility='default' id='type-id-22'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='struct_size' type-id='type-id-2' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='log_size' type-id='type-id-2' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='log_count' type-id='type-id-19' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='uses_msync' type-id='type-id-19' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='shadow_pages' type-id='type-id-19' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='node' type-id='type-id-6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='rolled_back' type-id='type-id-3' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='replayed' type-id='type-id-3' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='unit_commands' type-id='type-id-3' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='cpu_commands' type-id='type-id-3' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='nearpm_pool_opts' size-in-bits='256' is-struct='yes' visibility='default' id='type-id-23'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='struct_size' type-id='type-id-2' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='log_size' type-id='type-id-2' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='log_count' type-id='type-id-19' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='id' type-id='type-id-6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='shadow_pages' type-id='type-id-2' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__uint64_t' type-id='type-id-12' id='type-id-24'/>
    <typedef-decl name='size_t' type-id='type-id-12' id='type-id-2'/>
    <typedef-decl name='uint64_t' type-id='type-id-24' id='type-id-3'/>
    <type-decl name='unsigned int' size-in-bits='32' id='type-id-19'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='type-id-12'/>
    <qualified-type-def type-id='type-id-16' const='yes' id='type-id-25'/>
    <pointer-type-def type-id='type-id-25' size-in-bits='64' id='type-id-26'/>
    <qualified-type-def type-id='type-id-23' const='yes' id='type-id-27'/>
    <pointer-type-def type-id='type-id-27' size-in-bits='64' id='type-id-28'/>
    <pointer-type-def type-id='type-id-22' size-in-bits='64' id='type-id-29'/>
    <pointer-type-def type-id='type-id-2' size-in-bits='64' id='type-id-21'/>
    <pointer-type-def type-id='type-id-30' size-in-bits='64' id='type-id-18'/>
    <type-decl name='void' id='type-id-30'/>
    <function-decl name='nearpm_pool_create' mangled-name='nearpm_pool_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_pool_create@@NEARPM_1'>
      <parameter type-id='type-id-26' name='path'/>
      <parameter type-id='type-id-2' name='size'/>
      <parameter type-id='type-id-28' name='opts'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_heap_create' mangled-name='nearpm_heap_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_heap_create@@NEARPM_1'>
      <parameter type-id='type-id-26' name='path'/>
      <parameter type-id='type-id-2' name='size'/>
      <parameter type-id='type-id-28' name='opts'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_pool_open' mangled-name='nearpm_pool_open' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_pool_open@@NEARPM_1'>
      <parameter type-id='type-id-26' name='path'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_pool_close' mangled-name='nearpm_pool_close' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_pool_close@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_pool_data' mangled-name='nearpm_pool_data' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_pool_data@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-21' name='size'/>
      <return type-id='type-id-18'/>
    </function-decl>
    <function-decl name='nearpm_pool_get_info' mangled-name='nearpm_pool_get_info' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_pool_get_info@@NEARPM_1'>
      <parameter type-id='type-id-6' name='pool_id'/>
      <parameter type-id='type-id-29' name='info'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_errormsg' mangled-name='nearpm_errormsg' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_errormsg@@NEARPM_1'>
      <return type-id='type-id-26'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='lib/nearpm/pool/registry.c' language='LANG_C11'>
    <function-decl name='NearPM_init_device' mangled-name='NearPM_init_device' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='NearPM_init_device@@NEARPM_1'>
      <parameter type-id='type-id-26' name='device_path'/>
      <return type-id='type-id-6'/>
    </function-decl>
    <function-decl name='nearpm_device_name' mangled-name='nearpm_device_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='nearpm_device_name@@NEARPM_1'>
      <return type-id='type-id-26'/>
    </function-decl>
  </abi-instr>
</abi-corpus>
