// Throwing, catching and casting, with no header but those of the language. It checks itself.
//
// expect sc: assertions=holds
#include <cassert>
#include <exception>
#include <new>
#include <typeinfo>

struct Top {
    virtual ~Top() = default;
};

struct Left : virtual Top {
    int width = 2;
};

struct Right : virtual Top {
    virtual int number() { return 3; }
};

struct Bottom : Left, Right {
    int number() override { return 4 + width; }
};

struct Aside : Top {};

static int live;

struct Counted {
    Counted() noexcept { live++; }
    Counted(const Counted &) noexcept { live++; }
    ~Counted() { live--; }
};

struct Failure : std::exception, Counted {};

static long descend(int depth) {
    const Counted counted;
    if (depth == 0) throw Failure();
    return depth + descend(depth - 1);
}

template <typename Caught, typename Action> static bool throws(Action action) {
    try {
        action();
    } catch (const Caught &) {
        return true;
    }
    return false;
}

static void cast() {
    Bottom bottom;
    Top *top = &bottom;
    assert(dynamic_cast<Right *>(top)->number() == 6);
    assert(dynamic_cast<Left *>(dynamic_cast<Right *>(top)) == &bottom);
    assert(dynamic_cast<Aside *>(top) == nullptr && typeid(*top) == typeid(Bottom));
    assert(throws<std::bad_cast>([&] { (void)dynamic_cast<Aside &>(*top); }));
}

static void choose_a_clause() {
    try {
        descend(3);
        assert(false);
    } catch (int) {
        assert(false);
    } catch (Counted &) {
        assert(live == 1);
    }
    assert(live == 0);
    assert(throws<int>([] { throws<long>([] { throw 5; }); }));
}

static void throw_again() {
    std::exception_ptr kept;
    assert(throws<Failure>([&] {
        try {
            descend(1);
        } catch (...) {
            kept = std::current_exception();
            throw;
        }
    }));
    assert(live == 1 && throws<std::exception>([&] { std::rethrow_exception(kept); }));
    kept = nullptr;
    assert(live == 0);
}

// Values that are kept in registers or on the stack must outlast a throw.
static void keep_values(long whole, double half) {
    const long sum = whole * 3 + long(throws<Failure>([] { descend(2); }));
    assert(sum == 22 && whole == 7 && half == 0.5);
}

int main() {
    cast();
    choose_a_clause();
    throw_again();
    keep_values(7, 0.5);
}
