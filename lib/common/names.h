/* SPDX-License-Identifier: MIT */
/*
 * The names under which libnearpm lends this folder's functions to libgpm. A program may
 * well have a pm_flush() of its own, and the loader would bind libgpm to that one.
 */
#ifndef NVDC_COMMON_NAMES_H
#define NVDC_COMMON_NAMES_H

#define pm_crc32c nearpm_private_crc32c
#define pm_crc32c_copy nearpm_private_crc32c_copy
#define pm_drain nearpm_private_drain
#define pm_error_message nearpm_private_error_message
#define pm_fail nearpm_private_fail
#define pm_fail_system nearpm_private_fail_system
#define pm_file_create_whole nearpm_private_file_create_whole
#define pm_flush nearpm_private_flush
#define pm_guard_init nearpm_private_guard_init
#define pm_guard_run nearpm_private_guard_run
#define pm_mapping_close nearpm_private_mapping_close
#define pm_mapping_disown nearpm_private_mapping_disown
#define pm_mapping_open nearpm_private_mapping_open
#define pm_mapping_sync nearpm_private_mapping_sync
#define pm_publish nearpm_private_publish
#define pm_write nearpm_private_write

#endif /* NVDC_COMMON_NAMES_H */
