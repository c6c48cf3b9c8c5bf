"""Measures a solver's flash and RAM, and holds them to a budget."""

load("@rules_cc//cc/common:cc_info.bzl", "CcInfo")
load(":generate.bzl", "solver_aspect", "solver_info")

visibility("//rules/...")

_NO_LIMIT = -1

def _objects(library):
    return [
        file
        for linker_input in library[CcInfo].linking_context.linker_inputs.to_list()
        for part in linker_input.libraries
        for file in part.objects or part.pic_objects or []
    ]

def _size_impl(ctx):
    solver = solver_info(ctx.attr.solver)
    objects = _objects(ctx.attr.library) if ctx.attr.library else []
    figures = ctx.actions.declare_file(ctx.label.name + ".txt")
    arguments = ctx.actions.args()
    arguments.add("--solver", solver.label)
    arguments.add("--description", solver.description)
    arguments.add("--out", figures)
    for budget in ["max_flash", "max_ram"]:
        limit = getattr(ctx.attr, budget)
        if limit > 0:
            arguments.add("--" + budget, limit)
        elif limit != _NO_LIMIT:
            fail("%s must be a positive number of bytes, not %d" % (budget, limit))
    arguments.add_all(objects)
    ctx.actions.run(
        executable = ctx.executable._budget,
        arguments = [arguments],
        inputs = [solver.description] + objects,
        outputs = [figures],
        mnemonic = "CvxSize",
        progress_message = "Measuring the solver for %{label}",
    )
    return [
        DefaultInfo(files = depset([figures])),
        OutputGroupInfo(_validation = depset([figures])),
        CcInfo(),  # lets the cc_library depend on this target, and so on its validation
    ]

solver_size = rule(
    implementation = _size_impl,
    attrs = {
        "library": attr.label(providers = [CcInfo], doc = "The solver's code. Without it, only RAM is measured."),
        "max_flash": attr.int(default = _NO_LIMIT),
        "max_ram": attr.int(default = _NO_LIMIT),
        "solver": attr.label(mandatory = True, aspects = [solver_aspect]),
        "_budget": attr.label(default = "//tools/budget", executable = True, cfg = "exec"),
    },
)
