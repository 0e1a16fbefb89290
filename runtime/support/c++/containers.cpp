// The links of std::map, std::set and std::list.
//
// A tree is never balanced, which no correct program can tell. Any change writes its root, as one
// that rebalances may, so that it races with every search that is not kept apart from it.
#include "library.hpp"

namespace std {

// The header's parent is the root, and its children are the first node and the last.
struct _Rb_tree_node_base {
    int _M_color;
    _Rb_tree_node_base *_M_parent;
    _Rb_tree_node_base *_M_children[2];
};

namespace {

using Node = _Rb_tree_node_base;

enum Color { color_of_header, color_of_node };
enum Side { left, right };

Side picklock_opposite(Side side) { return side == left ? right : left; }

Node *picklock_furthest(Node *node, Side side) {
    while (node->_M_children[side] != nullptr) node = node->_M_children[side];
    return node;
}

Node *picklock_neighbour(const Node *node, Side side) {
    if (node->_M_color == color_of_header) {
        if (side == right || node->_M_parent == nullptr)
            picklock_fail("an iterator is moved past the end", nullptr);
        return node->_M_children[right];
    }
    if (node->_M_children[side] != nullptr)
        return picklock_furthest(node->_M_children[side], picklock_opposite(side));
    while (node->_M_parent->_M_color != color_of_header &&
           node->_M_parent->_M_children[side] == node)
        node = node->_M_parent;
    return node->_M_parent;
}

// `heir` may be null.
void picklock_replace(Node *node, Node *heir) {
    Node *const parent = node->_M_parent;
    if (parent->_M_color == color_of_header)
        parent->_M_parent = heir;
    else
        parent->_M_children[parent->_M_children[left] == node ? left : right] = heir;
    if (heir != nullptr) heir->_M_parent = parent;
}

void picklock_adopt(Node *parent, Side side, Node *child) {
    parent->_M_children[side] = child;
    if (child != nullptr) child->_M_parent = parent;
}

void picklock_touch_root(Node &header) {
    Node *const root = header._M_parent;
    header._M_parent = root;
}

} // namespace

Node *_Rb_tree_increment(Node *node) noexcept { return picklock_neighbour(node, right); }
Node *_Rb_tree_decrement(Node *node) noexcept { return picklock_neighbour(node, left); }
const Node *_Rb_tree_increment(const Node *node) noexcept {
    return picklock_neighbour(node, right);
}
const Node *_Rb_tree_decrement(const Node *node) noexcept { return picklock_neighbour(node, left); }

void _Rb_tree_insert_and_rebalance(bool goes_left, Node *node, Node *parent,
                                   Node &header) noexcept {
    *node = {color_of_node, parent, {nullptr, nullptr}};
    if (parent == &header) {
        header._M_parent = header._M_children[left] = header._M_children[right] = node;
        return;
    }
    const Side side = goes_left ? left : right;
    parent->_M_children[side] = node;
    if (header._M_children[side] == parent) header._M_children[side] = node;
    picklock_touch_root(header);
}

Node *_Rb_tree_rebalance_for_erase(Node *node, Node &header) noexcept {
    if (header._M_children[left] == node)
        header._M_children[left] = picklock_neighbour(node, right);
    if (header._M_children[right] == node)
        header._M_children[right] = picklock_neighbour(node, left);
    Node *heir = node->_M_children[node->_M_children[left] != nullptr ? left : right];
    if (node->_M_children[left] != nullptr && node->_M_children[right] != nullptr) {
        heir = picklock_furthest(node->_M_children[right], left);
        picklock_replace(heir, heir->_M_children[right]);
        picklock_adopt(heir, left, node->_M_children[left]);
        picklock_adopt(heir, right, node->_M_children[right]);
    }
    picklock_replace(node, heir);
    picklock_touch_root(header);
    return node;
}

namespace __detail {

// A list is a ring, whose head is one of these too.
struct _List_node_base {
    static void swap(_List_node_base &one, _List_node_base &other) noexcept;
    void _M_transfer(_List_node_base *first, _List_node_base *end) noexcept;
    void _M_reverse() noexcept;
    void _M_hook(_List_node_base *position) noexcept;
    void _M_unhook() noexcept;

    void picklock_precede(_List_node_base *next) {
        _M_next = next;
        next->_M_previous = this;
    }

    _List_node_base *_M_next;
    _List_node_base *_M_previous;
};

// Puts the nodes from `first` up to `end` before this one.
void _List_node_base::_M_transfer(_List_node_base *first, _List_node_base *end) noexcept {
    if (this == end || first == end) return;
    _List_node_base *const last = end->_M_previous;
    first->_M_previous->picklock_precede(end);
    _M_previous->picklock_precede(first);
    last->picklock_precede(this);
}

void _List_node_base::swap(_List_node_base &one, _List_node_base &other) noexcept {
    _List_node_base spare;
    spare.picklock_precede(&spare);
    spare._M_transfer(one._M_next, &one);
    one._M_transfer(other._M_next, &other);
    other._M_transfer(spare._M_next, &spare);
}

void _List_node_base::_M_reverse() noexcept {
    _List_node_base *node = this;
    do {
        _List_node_base *const next = node->_M_next;
        node->_M_next = node->_M_previous;
        node->_M_previous = next;
        node = next;
    } while (node != this);
}

void _List_node_base::_M_hook(_List_node_base *position) noexcept {
    position->_M_previous->picklock_precede(this);
    picklock_precede(position);
}

void _List_node_base::_M_unhook() noexcept { _M_previous->picklock_precede(_M_next); }

} // namespace __detail
} // namespace std
