// Objects that are used after their end, and blocks that are given back in the wrong way. With no
// flag, each is used as it should be.
//
// expect sc: assertions=holds
// expect-output -D TEMPORARY: an access to a temporary object, at lifetimes.cpp
// expect-output -D REMOVED: removed from its container
// expect-output -D ARRAY: is given to `delete`, not `delete[]`
// expect-output -D BASE: a base class may lack a virtual destructor
#include <cassert>
#include <deque>

static int live;

struct Box {
    int value = 1; // NOLINT(misc-non-private-member-variables-in-classes)
    Box() noexcept { live++; }
    Box(const Box &) { live++; }
    ~Box() { live -= value; }
    const int &get() const { return value; }
};

struct Crate : Box {
    int more = 0;
};

// NOLINTNEXTLINE(performance-unnecessary-value-param): the copy is a temporary
static int open(Box box) { return box.get(); }

// One that is made in a branch is destroyed after it, and a reference keeps one alive.
static void use_temporaries() {
    int sum = 0;
    for (int round = 0; round < 2; round++) {
        const Box &kept = round == 0 ? Box() : Box(Box());
        sum += int(round == 1 && Box().get() == 1) + open(Box());
        sum += kept.get();
    }
#ifdef TEMPORARY
    const int &gone = Box().get();
    sum += gone - 1;
#endif
    assert(sum == 5 && live == 0);
}

// Clang destroys these outside the code of their block.
static void use_blocks() {
    const Box outer;
    {
        const Box first[2];
        const Box second;
    }
    assert(open(outer) == 1 && live >= 1);
}

static void require_one(int value) {
    if (value != 1) throw value;
}

// GCC puts the landing pad outside the block too, after that of the line before.
static void catch_in_block() {
    require_one(Box().get());
    {
        const Box kept;
        try {
            require_one(kept.get() + 1);
        } catch (int value) {
            assert(value == 2);
        }
        assert(kept.get() == 1);
    }
}

static void use_element() {
    std::deque<int> numbers = {1, 2};
#ifdef REMOVED
    const int &first = numbers.front();
#else
    const int first = numbers.front();
#endif
    numbers.pop_front();
    assert(first + numbers.front() == 3);
}

static void give_back() {
    Box *const boxes = new Box[2];
#ifdef ARRAY
    delete boxes;
#else
    delete[] boxes;
#endif
#ifdef BASE
    Box *const crate = new Crate;
#else
    Crate *const crate = new Crate;
#endif
    delete crate;
}

// NOLINTNEXTLINE(bugprone-exception-escape): one that escapes fails the check
int main() {
    use_temporaries();
    use_blocks();
    catch_in_block();
    use_element();
    give_back();
}
