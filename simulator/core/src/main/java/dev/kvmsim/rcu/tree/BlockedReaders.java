package dev.kvmsim.rcu.tree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.machine.Guarded;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Ref;
import java.util.ArrayList;
import java.util.List;

/**
 * The tasks that were preempted in a reader while on one leaf's CPUs. Three markers point into the list; each stands for
 * the reader that it points to and all that follow it. The leaf's lock protects them.
 */
final class BlockedReaders {
    private final Guarded<List<Reader>> list;

    /** The readers that hold up the current grace period. */
    final Ref<Reader> normal;

    /** Those that hold up the current expedited grace period. */
    final Ref<Reader> expedited;

    /** Those that are still to be boosted. */
    final Ref<Reader> toBoost;

    private final List<Ref<Reader>> markers;
    private final boolean forgetsMarker;

    BlockedReaders(Machine machine, int node) {
        list = machine.guarded("node.blocked", node, new ArrayList<>());
        normal = machine.ref("node.blocked.normal", node, null);
        expedited = machine.ref("node.blocked.expedited", node, null);
        toBoost = machine.ref("node.blocked.toBoost", node, null);
        markers = List.of(normal, expedited, toBoost);
        forgetsMarker = machine.injects(Bug.PREEMPTED_READER_NOT_BLOCKING);
    }

    boolean isEmpty() {
        return list.read().isEmpty();
    }

    boolean holdUpNormal() {
        return normal.readOnce() != null;
    }

    boolean holdUpExpedited() {
        return expedited.readOnce() != null;
    }

    /** Makes a grace period that is starting wait for all of them. */
    void markAll(Ref<Reader> marker) {
        List<Reader> readers = list.read();
        if (!readers.isEmpty()) {
            marker.writeOnce(readers.getFirst());
        }
    }

    /**
     * Queues a reader behind the marker of each grace period that it holds up. One list cannot always keep it in front
     * of the other marker too, and then it is the normal grace period that waits needlessly.
     */
    void add(Reader reader, boolean holdsUpNormal, boolean holdsUpExpedited) {
        Reader firstNormal = normal.read();
        Reader firstExpedited = expedited.read();
        List<Reader> readers = list.edit();
        int position;
        if (holdsUpExpedited) {
            boolean behindBoth = holdsUpNormal && firstNormal != null;
            position = firstExpedited == null || behindBoth ? readers.size() : readers.indexOf(firstExpedited) + 1;
        } else if (holdsUpNormal && firstNormal != null) {
            position = readers.indexOf(firstNormal) + 1;
        } else {
            position = holdsUpNormal && firstExpedited == null ? readers.size() : 0;
        }
        readers.add(position, reader);
        if (holdsUpNormal && firstNormal == null && !forgetsMarker) {
            normal.writeOnce(reader);
        }
        if (holdsUpExpedited && firstExpedited == null) {
            expedited.writeOnce(reader);
        }
    }

    void remove(Reader reader) {
        List<Reader> readers = list.edit();
        int position = readers.indexOf(reader);
        readers.remove(position);
        Reader next = position < readers.size() ? readers.get(position) : null;
        for (Ref<Reader> marker : markers) {
            if (marker.read() == reader) {
                marker.writeOnce(next);
            }
        }
    }

    /** The readers that a marker stands for, without an access. */
    List<Reader> peekFrom(Ref<Reader> marker) {
        List<Reader> readers = list.peek();
        int first = readers.indexOf(marker.peek());
        return first < 0 ? List.of() : List.copyOf(readers.subList(first, readers.size()));
    }
}
