/* SPDX-License-Identifier: MIT */
/* Checks where the report and the plot will go, while a refusal still leaves the data as it was. */
#ifndef OFFLOADING_OUTPUTS_H
#define OFFLOADING_OUTPUTS_H

/* Ends the tool if either has nowhere to go, or would spoil an input. It creates nothing. */
void outputs_check(const char *data, const char *plot, const char *parameters, char **sources);

#endif /* OFFLOADING_OUTPUTS_H */
