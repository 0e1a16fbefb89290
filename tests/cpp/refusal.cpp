// What is not modelled is refused by its name in C++, with the user's line.
//
// expect error: refusal.cpp:8:
// expect error: ofstream
#include <fstream>

int main() {
    std::ofstream log("log.txt");
    log << 1;
}
