"""Stands for a team's own toolchain: Debian's arm-none-eabi-gcc, for a Cortex-M4F."""

load("@rules_cc//cc:action_names.bzl", "ACTION_NAMES")
load("@rules_cc//cc:cc_toolchain_config_lib.bzl", "feature", "flag_group", "flag_set", "tool_path")
load("@rules_cc//cc/common:cc_common.bzl", "cc_common")

_CORE = ["-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"]

def _flags(action, flags):
    return flag_set(actions = [action], flag_groups = [flag_group(flags = flags)])

def _arm_gcc_config_impl(ctx):
    return cc_common.create_cc_toolchain_config_info(
        ctx = ctx,
        toolchain_identifier = "arm_gcc",
        target_system_name = "arm-none-eabi",
        target_cpu = "cortex-m4",
        target_libc = "newlib",
        compiler = "gcc",
        cxx_builtin_include_directories = ["/usr/lib/gcc/arm-none-eabi", "/usr/lib/arm-none-eabi", "/usr/include/newlib"],
        tool_paths = [
            tool_path(name = name, path = "/usr/bin/arm-none-eabi-" + name)
            for name in ["ar", "cpp", "gcc", "ld", "nm", "objdump", "strip"]
        ],
        features = [feature(name = "core_flags", enabled = True, flag_sets = [
            _flags(ACTION_NAMES.c_compile, _CORE + ["-O2", "-Wall", "-Werror"]),
            _flags(ACTION_NAMES.cpp_link_executable, _CORE + ["-nostartfiles"]),
        ])],
    )

arm_gcc_config = rule(implementation = _arm_gcc_config_impl)
