package dev.kvmsim.linux.symbols;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The innermost scope at each code offset. */
final class Scopes {
    /** Some of a scope's code, with that of the calls inlined there. */
    record Range(int end, Scope scope) {}

    /** The offsets at which the innermost scope changes. An empty value starts a gap. */
    private final AddressMap<Optional<Scope>> innermost;

    /** Flattens nested ranges. Of two with one start, the outer must come first. */
    Scopes(AddressMap<Range> ranges) {
        AddressMap.Builder<Optional<Scope>> changes = new AddressMap.Builder<>();
        Deque<Range> open = new ArrayDeque<>();
        for (int i = 0; i < ranges.size(); i++) {
            closeUpTo(ranges.address(i), open, changes);
            open.push(ranges.value(i));
            changes.add(ranges.address(i), Optional.of(ranges.value(i).scope()));
        }
        closeUpTo(Integer.MAX_VALUE, open, changes);
        innermost = changes.build();
    }

    private static void closeUpTo(int offset, Deque<Range> open, AddressMap.Builder<Optional<Scope>> changes) {
        while (!open.isEmpty() && open.getFirst().end() <= offset) {
            int end = open.pop().end();
            while (!open.isEmpty() && open.getFirst().end() <= end) {
                open.pop();
            }
            changes.add(end, Optional.ofNullable(open.peek()).map(Range::scope));
        }
    }

    @Nullable
    Scope at(int codeOffset) {
        int index = innermost.floor(codeOffset);
        return index < 0 ? null : innermost.value(index).orElse(null);
    }
}
