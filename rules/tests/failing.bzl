"""Tests that something fails, and says why."""

load("@bazel_skylib//lib:shell.bzl", "shell")
load("@bazel_skylib//lib:unittest.bzl", "analysistest", "asserts")
load("@rules_shell//shell:sh_test.bzl", "sh_test")

visibility("//rules/tests/...")

def must_fail(name, rule, message, stop_after_seconds = 0, test_suffix = "", **kwargs):
    """Tests that a test fails when it is run.

    Args:
      name: of the outer test.
      rule: declares the inner test.
      message: a regular expression that its output must match.
      stop_after_seconds: a time limit, for a test that never ends.
      test_suffix: picks one test, if the rule declares a suite.
      **kwargs: the inner test's attributes.
    """
    rule(name = name + "_subject", tags = ["manual"], **kwargs)
    subject = name + "_subject" + test_suffix
    sh_test(
        name = name,
        size = "small",
        srcs = [Label(":must_fail.sh")],
        args = ["$(rootpath %s)" % subject, str(stop_after_seconds), shell.quote(message)],
        data = [subject],
        env_inherit = ["PATH"],
    )

def _refusal_test_impl(ctx):
    env = analysistest.begin(ctx)
    asserts.expect_failure(env, ctx.attr.message)
    return analysistest.end(env)

def _make_refusal_test(settings):
    return analysistest.make(_refusal_test_impl, expect_failure = True, attrs = {"message": attr.string()}, config_settings = settings)

_refusal_test = _make_refusal_test({})

boardless_refusal_test = _make_refusal_test({"//command_line_option:platforms": str(Label("//rules/tests/solver:boardless"))})

def must_be_refused(name, rule, message, subject = None, **kwargs):
    """Tests that Bazel's analysis of a target fails.

    Args:
      name: of the test.
      rule: declares the target.
      message: text that the error must contain.
      subject: the target's name, if that matters.
      **kwargs: the target's attributes.
    """
    subject = subject or name + "_subject"
    rule(name = subject, tags = ["manual"], **kwargs)
    _refusal_test(name = name, size = "small", target_under_test = subject, message = message)
