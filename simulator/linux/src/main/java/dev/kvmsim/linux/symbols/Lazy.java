package dev.kvmsim.linux.symbols;

import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** An index that is read once, on first use, and is absent if its debug information is malformed. */
final class Lazy<T> {
    private final Supplier<T> reader;
    private @Nullable T index;
    private volatile boolean tried;

    Lazy(Supplier<T> reader) {
        this.reader = reader;
    }

    Optional<T> get() {
        if (!tried) {
            read();
        }
        return Optional.ofNullable(index);
    }

    private synchronized void read() {
        if (tried) {
            return;
        }
        try {
            index = reader.get();
        } catch (MalformedException e) {
            index = null;
        }
        tried = true;
    }
}
