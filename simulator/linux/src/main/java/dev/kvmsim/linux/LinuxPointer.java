package dev.kvmsim.linux;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.stage.Threads;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.Pointer;
import dev.kvmsim.torture.TestbedParams;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A pointer that the tree's own primitives publish and follow, through glue/pointers.c. Objects go by number there. */
final class LinuxPointer<T> implements Pointer<T> {
    private static final List<String> WAYS = List.of("pointer", "list", "hlist");

    private final Threads threads;
    private final Entry publish;
    private final Entry follow;
    private final List<T> objects = new ArrayList<>();
    private @Nullable T latest;

    LinuxPointer(Kernel kernel, Threads threads) {
        this.threads = threads;
        String way = WAYS.get(
                kernel.settings().get(TestbedParams.WHOLE_API)
                        ? kernel.machine().draw(WAYS.size())
                        : 0);
        publish = threads.entry("sim_publish_by_" + way);
        follow = threads.entry("sim_follow_" + way);
        threads.call(threads.entry("sim_unpublish"));
    }

    @Override
    public @Nullable T dereference(Flavour flavour) {
        flavour.assertInReader();
        int number = (int) threads.call(follow);
        return number < 0 || number >= objects.size() ? null : objects.get(number);
    }

    @Override
    public @Nullable T readProtected() {
        return latest;
    }

    @Override
    public void assign(T object) {
        if (!objects.contains(object)) {
            objects.add(object);
        }
        threads.call(publish, objects.indexOf(object), latest == null ? -1 : objects.indexOf(latest));
        latest = object;
    }

    @Override
    public @Nullable T peek() {
        return latest;
    }
}
