"""Lets a test or `bazel run` use a program as it is built for build actions."""

visibility("//...")

def _host_tool_impl(ctx):
    link = ctx.actions.declare_file(ctx.label.name)
    ctx.actions.symlink(output = link, target_file = ctx.executable.tool, is_executable = True)
    return [DefaultInfo(executable = link, runfiles = ctx.attr.tool[DefaultInfo].default_runfiles)]

host_tool = rule(
    implementation = _host_tool_impl,
    doc = "A program in the exec configuration, which spares a second build of Go's standard library.",
    attrs = {"tool": attr.label(mandatory = True, executable = True, cfg = "exec")},
    executable = True,
)
