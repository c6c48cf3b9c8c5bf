# Marks the root for tools that do not know MODULE.bazel.
