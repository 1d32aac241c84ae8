// SPDX-License-Identifier: MIT
/* See workload.h. */
#include "workload.h"

const struct workload *const polybench[WORKLOADS] = {
	&adi_workload,	  &chol_workload,   &doitg_workload,   &durbin_workload,
	&dynpro_workload, &fdtdap_workload, &floyd_workload,   &gemver_workload,
	&jaco1D_workload, &jaco2D_workload, &lu_workload,      &ludcmp_workload,
	&regd_workload,	  &seidel_workload, &trisolv_workload, &trmm_workload,
};
