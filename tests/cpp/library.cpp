// Containers, strings, streams and the standard exceptions. It checks itself.
//
// expect sc: assertions=holds
#include <cassert>
#include <functional>
#include <iomanip>
#include <iostream>
#include <list>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <unordered_map>

template <typename Caught, typename Action> static bool throws(Action action) {
    try {
        action();
    } catch (const Caught &) {
        return true;
    }
    return false;
}

static void use_containers() {
    std::map<int, std::string> tree;
    for (const int key : {5, 2, 8, 1, 9, 3, 7}) tree[key] = std::to_string(key);
    for (const int key : {5, 1, 9}) tree.erase(key);
    std::string joined;
    for (const auto &entry : tree) joined += entry.second;
    assert(joined == "2378" && tree.rbegin()->first == 8);

    std::list<int> list{3, 1, 2};
    list.sort();
    list.reverse();
    assert(list.front() == 3 && list.back() == 1);

    std::unordered_map<std::string, int> table;
    for (int k = 0; k < 15; k++) table[std::to_string(k)] = k;
    assert(table.size() == 15 && table.at("14") == 14);
    assert(throws<std::out_of_range>([&] { table.at("15"); }));
}

static void use_streams() {
    std::ostringstream out;
    out << std::setw(4) << std::setfill('0') << 42 << ' ' << std::hex << 255 << ' ' << std::fixed
        << std::setprecision(2) << 1.5 << std::boolalpha << true;
    assert(out.str() == "0042 ff 1.50true");

    std::stringstream in("12 ab\nline");
    int number = 0;
    std::string word;
    in >> number >> word;
    assert(number == 12 && word == "ab");
    std::getline(in, word);
    std::getline(in, word);
    assert(word == "line");
    std::cout << word << number << std::endl;
}

int main() {
    use_containers();
    use_streams();
    assert(std::stod("1.5") == 1.5 && std::to_string(0.5) == "0.500000");
    assert(throws<std::invalid_argument>([] { std::stoi("x"); }));
    assert(throws<std::bad_function_call>([] { std::function<void()>()(); }));
}
