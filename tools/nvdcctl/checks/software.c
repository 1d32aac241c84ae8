// SPDX-License-Identifier: MIT
/* Checks the module, the kernel, the mount and fio. */
#include <unistd.h>

#include "check.h"
#include "machine/configfs.h"
#include "machine/device.h"
#include "machine/module.h"

#define SECURE_BOOT "/sys/firmware/efi/efivars/SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c"
#define ENROL_KEY \
	"run mokutil --import /var/lib/dkms/mok.pub, reboot, and confirm at the firmware's prompt; or turn Secure Boot off"

static struct finding no_module(const char *cause)
{
	const char *release = kernel_release();
	const char *build = "run dkms autoinstall, or make module in the source";

	if (access(rooted(text_of("/lib/modules/%s/build/Makefile", release)), F_OK))
		return problem(text_of("install linux-headers-%s, then %s", release, build),
			       "%s, and the headers for building one are missing", cause);
	return problem(build, "%s", cause);
}

struct finding check_module(void)
{
	struct kmod_module *module = module_find();
	const char *release = kernel_release(), *other;
	char *built_for;

	if (module_is_loaded() && !module_file)
		return all_is_well("nvdc is loaded");
	if (!module) {
		other = *rooted_matches("/lib/modules/*/{updates/dkms,updates,extra}/nvdc.ko*");
		return no_module(text_of("Linux %s has no nvdc.ko%s%s", release,
					 other ? "; there is only " : "", other ?: ""));
	}
	built_for = module_info(module, "vermagic");
	if (!built_for)
		return no_module(text_of("%s is not a kernel module", module_path(module)));
	*strchrnul(built_for, ' ') = '\0';
	if (strcmp(built_for, release))
		return no_module(text_of("%s was built for Linux %s, not %s", module_path(module),
					 built_for, release));
	return all_is_well("%s suits Linux %s", module_path(module), release);
}

static bool file_has(const char *path, const char *text)
{
	return strstr(file_text(rooted(path)) ?: "", text);
}

static bool secure_boot_is_on(void)
{
	FILE *file = fopen(rooted(SECURE_BOOT), "re");
	/* Four bytes of attributes come first. */
	char variable[5];
	bool on = file && fread(variable, sizeof(variable), 1, file) && variable[4];

	if (file)
		fclose(file);
	return on;
}

static bool needs_signature(void)
{
	/* Secure Boot acts through lockdown, so where that can be read it has the last word. */
	const char *lockdown = file_text(rooted("/sys/kernel/security/lockdown"));

	return file_has("/sys/module/module/parameters/sig_enforce", "Y") ||
	       (lockdown ? !strstr(lockdown, "[none]") : secure_boot_is_on());
}

struct finding check_signature(void)
{
	struct kmod_module *module = module_find();
	const char *signer = module ? module_info(module, "signer") : NULL;
	const char *why = secure_boot_is_on() ? "Secure Boot" : "this kernel";

	if (!needs_signature())
		return all_is_well("the kernel takes unsigned modules");
	if (module_is_loaded())
		return all_is_well("the kernel has accepted the module");
	if (!module)
		return cannot_tell("%s takes only signed modules, and there is none to examine",
				   why);
	if (!signer)
		return problem("install it through DKMS, which signs it; then " ENROL_KEY,
			       "%s refuses unsigned modules, and %s is one", why,
			       module_path(module));
	if (!file_has("/proc/keys", "asymmetri"))
		return cannot_tell(
			"it is signed by '%s'; only root can see whether the kernel trusts that key",
			signer);
	if (!file_has("/proc/keys", signer))
		return problem(ENROL_KEY,
			       "%s refuses the module, since its key '%s' is not enrolled", why,
			       signer);
	return all_is_well("the kernel has a key named '%s', as the module's is", signer);
}

struct finding check_fs_dax(void)
{
	const char *release = kernel_release();
	const char *config = kernel_config();
	const char *evidence = config ?: file_text(rooted("/proc/kallsyms"));

	if (!evidence)
		return cannot_tell("the kernel's configuration cannot be found");
	if (!strstr(evidence, config ? "CONFIG_FS_DAX=y" : " dax_iomap_rw\n"))
		return problem(
			"boot your distribution's generic kernel, or build one with CONFIG_FS_DAX=y",
			"Linux %s was built without FS_DAX", release);
	if (config ? !!strstr(config, "CONFIG_PREEMPT_RT=y") :
		     file_has("/proc/version", "PREEMPT_RT"))
		return problem("boot your distribution's generic kernel",
			       "Linux %s is a PREEMPT_RT kernel, on which nvdc does not load",
			       release);
	return all_is_well("the kernel has FS_DAX");
}

struct finding check_configfs(void)
{
	const char *config = kernel_config();

	/* Where it is not mounted there is no telling, short of a change. */
	if (!module_is_loaded() || configfs_has_nvdc() ||
	    (file_has("/proc/filesystems", "configfs") && !configfs_is_mounted()))
		return does_not_apply();
	if (config && strstr(config, "# CONFIG_CONFIGFS_FS is not set"))
		return (struct finding){ VERDICT_UNKNOWN,
					 "this kernel has no configfs, so it can have only nvdc0",
					 "boot a kernel with CONFIG_CONFIGFS_FS" };
	return (struct finding){
		VERDICT_UNKNOWN, "nvdc was loaded without configfs, so no device can be added",
		"run nvdcctl down and then nvdcctl up, which loads configfs first; by hand, modprobe configfs before nvdc"
	};
}

struct finding check_mount(void)
{
	const char *folders = NULL;
	const char *first[] = { FIRST_DEVICE, NULL }, **devices = devices_up();
	bool several = false;

	for (const char **device = *devices ? devices : first; *device; device++) {
		const struct mounted *latest = device_mounts_of(*device);

		for (const struct mounted *mount = latest; mount; mount = mount->earlier)
			if (!mount->has_dax)
				return problem(
					"unmount it and run nvdcctl up; DAX needs -o dax=always, and xfs or ext4 with 4 KiB blocks",
					"%s has no dax=always, so its files go through the page cache; XFS falls back without an error",
					mount->folder);
		if (!latest)
			continue;
		several = folders;
		folders = several ? text_of("%s, %s", folders, latest->folder) : latest->folder;
	}
	return folders ? all_is_well("%s %s mounted with DAX", folders, several ? "are" : "is") :
			 cannot_tell("no device is mounted");
}

struct finding check_fio(void)
{
	const char *fio = find_program("fio");
	char *engines;

	if (!fio)
		return cannot_tell("fio is not installed");
	if (!run_program((const char *[]){ fio, "--enghelp", NULL }, &engines) || !engines)
		return cannot_tell("%s --enghelp failed", fio);
	if (!strstr(engines, "libpmem"))
		return problem(
			"install Debian's fio or Fedora's fio-engine-libpmem, or build fio with libpmem's headers present; --ioengine=mmap works meanwhile",
			"%s was built without its libpmem engine", fio);
	return all_is_well(
		"%s has its libpmem engine, which needs a device with durability=battery", fio);
}
