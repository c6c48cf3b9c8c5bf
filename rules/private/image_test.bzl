"""Tests that are configured for the host, and run a program that is built for another platform."""

load("@bazel_skylib//lib:shell.bzl", "shell")
load(":board.bzl", "BoardInfo")

visibility("//rules/...")

_PLATFORMS = "//command_line_option:platforms"

# Only --platforms changes. Most other options reach the exec configuration too, where they
# would have the generator built anew for each platform.
def _to_platform_impl(settings, attr):
    return {_PLATFORMS: [attr.platform] if attr.platform else settings[_PLATFORMS]}

to_platform = transition(implementation = _to_platform_impl, inputs = [_PLATFORMS], outputs = [_PLATFORMS])

IMAGE_ATTRS = {
    "binary": attr.label(mandatory = True, executable = True, cfg = to_platform),
    "platform": attr.label(providers = [platform_common.PlatformInfo]),
    "_board": attr.label(default = "//rules/boards:board", cfg = to_platform),
    "_runner": attr.label(default = ":run_image.sh", allow_single_file = True),
}

def _words(words):
    return " ".join([shell.quote(word) for word in words])

def runnable(file):
    """Returns a file's path in a test, in a form that the shell does not look for on the PATH."""
    return "./" + file.short_path

def run_image(ctx, checker, arguments, inputs = []):
    """Makes a test of a rule that has IMAGE_ATTRS.

    Args:
      ctx: the rule's context.
      checker: a program that judges the image's output, whose path is its last argument.
      arguments: its other arguments.
      inputs: the files that they name.

    Returns:
      The test's providers.
    """
    image = ctx.executable.binary
    script = ctx.actions.declare_file(ctx.label.name + ".sh")
    ctx.actions.expand_template(
        template = ctx.file._runner,
        output = script,
        substitutions = {
            '"{command}"': _words(ctx.attr._board[0][BoardInfo].emulator + [runnable(image)]),
            '"{check}"': _words([runnable(checker)] + arguments),
        },
        is_executable = True,
    )
    runfiles = ctx.runfiles([image, checker] + inputs)
    return [
        DefaultInfo(executable = script, runfiles = runfiles.merge(ctx.attr.binary[0][DefaultInfo].default_runfiles)),
        OutputGroupInfo(image = depset([image])),
        RunEnvironmentInfo(inherited_environment = ["PATH"]),
    ]

def _image_test_impl(ctx):
    return run_image(ctx, ctx.file._checker, [ctx.attr.expect])

_image_test = rule(
    implementation = _image_test_impl,
    attrs = IMAGE_ATTRS | {
        "expect": attr.string(mandatory = True),
        "_checker": attr.label(default = ":expect_line.sh", allow_single_file = True),
    },
    test = True,
)

def cvx_image_test(name, binary, platform = None, expect = "PASS", **kwargs):
    """Builds a program for a platform and runs it there. It must print a line and exit with status 0.

    The output group `image` holds the program.

    Args:
      name: The test's name.
      binary: A `cc_binary`. It brings its own start-up code, or depends on `@rules_cvx//rules/boards:board`.
      platform: The platform to build for. By default, the host.
      expect: The line that the program must print.
      **kwargs: Attributes that all tests have, such as `size` and `tags`.
    """
    _image_test(name = name, binary = binary, platform = platform, expect = expect, **kwargs)
