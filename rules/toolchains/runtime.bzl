"""Builds zig's runtime library (software floats, division, memcpy) once for each target."""

visibility("private")

def _build_impl(ctx):
    library = ctx.actions.declare_file(ctx.label.name + "/libcompiler_rt.a")
    ctx.actions.run(
        executable = ctx.executable._script,
        arguments = [ctx.file._zig.path, library.path] + ctx.attr.target_flags,
        inputs = ctx.files._sources,
        outputs = [library],
        mnemonic = "ZigRuntime",
        progress_message = "Building zig's runtime %{label}",
        use_default_shell_env = True,
    )
    return [DefaultInfo(files = depset([library]))]

_build = rule(
    implementation = _build_impl,
    attrs = {
        "target_flags": attr.string_list(),
        "_script": attr.label(default = ":build_runtime.sh", allow_single_file = True, executable = True, cfg = "exec"),
        "_sources": attr.label(default = "@zig//:runtime_sources"),
        "_zig": attr.label(default = "@zig//:ziglang/zig", allow_single_file = True),
    },
)

def _shared_impl(ctx):
    return [DefaultInfo(files = depset(ctx.files.library))]

# Taking the library from the exec configuration lets all compilation modes share one.
_shared = rule(implementation = _shared_impl, attrs = {"library": attr.label(cfg = "exec")})

def zig_runtime(name, target_flags):
    _build(name = name + "_build", target_flags = target_flags, tags = ["manual"])
    _shared(name = name, library = name + "_build", tags = ["manual"])
