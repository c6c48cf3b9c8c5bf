"""A board is what a test needs of a platform: start-up code to link, and a way to run the result."""

load("@rules_cc//cc/common:cc_info.bzl", "CcInfo")

visibility("//rules/...")

BoardInfo = provider(
    doc = "How to run a program that was built for the target platform.",
    fields = {"emulator": "The command that comes before the program's path. It may be empty."},
)

_TOOLCHAIN_TYPE = Label("//rules/boards:toolchain_type")

def _board_impl(ctx):
    return [platform_common.ToolchainInfo(library = ctx.attr.library[CcInfo], emulator = ctx.attr.emulator)]

_board = rule(
    implementation = _board_impl,
    attrs = {
        "emulator": attr.string_list(),
        "library": attr.label(mandatory = True, providers = [CcInfo]),
    },
)

def cvx_board(name, library, target_compatible_with, emulator = []):
    """Tells tests how to run on a platform of your own. Pass it to `register_toolchains`.

    Args:
      name: The toolchain's name.
      library: A `cc_library` with start-up code and the functions of `rules/boards/board.h`.
      target_compatible_with: The constraints of the platforms that the board serves.
      emulator: The command, on the `PATH`, that runs an image; the image's path is appended. It must
        pass on the program's output and exit status. Without one, the image runs directly.
    """
    _board(name = name + ".board", library = library, emulator = emulator, tags = ["manual"])
    native.toolchain(
        name = name,
        toolchain = name + ".board",
        toolchain_type = _TOOLCHAIN_TYPE,
        target_compatible_with = target_compatible_with,
    )

def _current_board_impl(ctx):
    board = ctx.toolchains[_TOOLCHAIN_TYPE]
    if not board:
        fail("no board serves the platform %s: declare one with cvx_board, and register it" % ctx.fragments.platform.platform)
    return [board.library, BoardInfo(emulator = board.emulator)]

current_board = rule(
    implementation = _current_board_impl,
    doc = "The target platform's board, as a C library.",
    fragments = ["platform"],
    provides = [CcInfo, BoardInfo],
    toolchains = [config_common.toolchain_type(_TOOLCHAIN_TYPE, mandatory = False)],
)
