//! Knuth-Morris-Pratt on prev-encodings, and for several patterns its form as a trie, as Aho and
//! Corasick have it. A text takes linear time, plus one step for each match.

use hashbrown::HashMap;

use super::error::Result;
use super::memory::{Grow, collected};
use super::symbol::{END, Symbol, check_length, seen};

/// A node of the trie: the longest prefix of a pattern that p-matches the end of what was read.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct State(u32);

const ROOT: State = State(0);
const NO_PATTERN: u32 = u32::MAX;
/// No symbol of a text, re-encoded, is this.
const NO_EDGE: Symbol = Symbol::MAX;

#[derive(Clone, Copy)]
struct Node {
    /// The edge to the node after this one. Most nodes have no other.
    next: Symbol,
    has_others: bool,
    depth: u32,
    /// The longest shorter prefix that p-matches the end of this one.
    border: State,
    /// The nearest node at which a pattern ends, among this and its borders; or the root.
    ending: State,
    /// The last pattern that ends here.
    pattern: u32,
}

impl Node {
    fn at(depth: u32) -> Node {
        let (border, ending, pattern) = (ROOT, ROOT, NO_PATTERN);
        Node { next: NO_EDGE, has_others: false, depth, border, ending, pattern }
    }
}

pub struct Automaton {
    nodes: Vec<Node>,
    others: HashMap<(State, Symbol), State>,
    /// For each pattern, the one before it that ends at the same node.
    twins: Vec<u32>,
}

pub struct AutomatonBuilder {
    automaton: Automaton,
    /// The (parent, symbol) of each node.
    edges: Vec<(State, Symbol)>,
}

impl Default for AutomatonBuilder {
    fn default() -> Self {
        let (nodes, others, twins) = (vec![Node::at(0)], HashMap::new(), Vec::new());
        AutomatonBuilder { automaton: Automaton { nodes, others, twins }, edges: vec![(ROOT, END)] }
    }
}

impl AutomatonBuilder {
    /// Patterns are prev-encoded, and are numbered as they come. An empty one matches nothing.
    pub fn add(&mut self, pattern: impl IntoIterator<Item = Symbol>) -> Result<()> {
        let (trie, mut state) = (&mut self.automaton, ROOT);
        for symbol in pattern {
            if let Some(child) = trie.child(state, symbol) {
                state = child;
                continue;
            }
            check_length(trie.nodes.len())?;
            let child = State(trie.nodes.len() as u32);
            let parent = &mut trie.nodes[state.0 as usize];
            if child.0 == state.0 + 1 {
                parent.next = symbol;
            } else {
                parent.has_others = true;
                trie.others.try_reserve(1)?;
                trie.others.insert((state, symbol), child);
            }
            let depth = parent.depth + 1;
            trie.nodes.try_push(Node::at(depth))?;
            self.edges.try_push((state, symbol))?;
            state = child;
        }
        let (node, number) = (&mut trie.nodes[state.0 as usize], trie.twins.len() as u32);
        trie.twins.try_push(std::mem::replace(&mut node.pattern, number))
    }

    pub fn finish(self) -> Result<Automaton> {
        let AutomatonBuilder { mut automaton, edges } = self;
        let mut order =
            collected((1..).zip(&automaton.nodes[1..]).map(|(n, node)| (node.depth, n)))?;
        order.sort_unstable();
        for (_, number) in order {
            let (parent, symbol) = edges[number as usize];
            let border = match parent {
                ROOT => ROOT,
                _ => automaton.step(automaton.node(parent).border, symbol),
            };
            let inherited = automaton.node(border).ending;
            let node = &mut automaton.nodes[number as usize];
            node.border = border;
            node.ending = if node.pattern == NO_PATTERN { inherited } else { State(number) };
        }
        Ok(automaton)
    }
}

impl Automaton {
    #[inline(always)]
    fn node(&self, state: State) -> &Node {
        &self.nodes[state.0 as usize]
    }

    #[inline(always)]
    fn child(&self, state: State, symbol: Symbol) -> Option<State> {
        match self.node(state) {
            node if node.next == symbol => Some(State(state.0 + 1)),
            node if node.has_others => self.others.get(&(state, symbol)).copied(),
            _ => None,
        }
    }

    /// Reads one symbol of a prev-encoded text. A constant that no pattern has may come as `END`.
    #[inline(always)]
    pub fn step(&self, mut state: State, symbol: Symbol) -> State {
        if symbol == END {
            return ROOT;
        }
        loop {
            if let Some(child) = self.child(state, seen(symbol, self.depth(state))) {
                return child;
            }
            if state == ROOT {
                return ROOT;
            }
            state = self.node(state).border;
        }
    }

    /// How many of the last symbols could be the start of a match that is yet to end.
    pub fn open_depth(&self, mut state: State) -> usize {
        while state != ROOT && self.node(state).next == NO_EDGE && !self.node(state).has_others {
            state = self.node(state).border;
        }
        self.depth(state)
    }

    #[inline(always)]
    pub fn depth(&self, state: State) -> usize {
        self.node(state).depth as usize
    }

    #[inline(always)]
    pub fn has_matches(&self, state: State) -> bool {
        self.node(state).ending != ROOT
    }

    /// The number and length of each pattern that ends here.
    #[inline]
    pub fn matches(&self, state: State) -> impl Iterator<Item = (usize, usize)> {
        let mut at = self.node(state).ending;
        let mut pattern = self.node(at).pattern;
        std::iter::from_fn(move || {
            if pattern == NO_PATTERN {
                at = self.node(self.node(at).border).ending;
                pattern = self.node(at).pattern;
            }
            (at != ROOT).then(|| {
                let found = pattern as usize;
                pattern = self.twins[found];
                (found, self.depth(at))
            })
        })
    }
}
