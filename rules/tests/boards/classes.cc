// Checks that the toolchains compile C++ too.
#include "rules/boards/board.h"

namespace {
template <typename Text>
struct Greeter {
  Text text;
  void Greet() const { cvx_board_print(text); }
};
}  // namespace

// In a freestanding program, main is an ordinary function.
extern "C" int main() {
  Greeter<const char *>{"PASS\n"}.Greet();
  return 0;
}
