package dev.kvmsim.plugin;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.kernel.Kernel;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.function.LongSupplier;

/** One guest's copy of a plugin's classes, so that no static field carries anything from one run into another. */
final class PluginLoader extends ClassLoader {
    private static final byte[] LOOP_LIMIT = readLoopLimit();

    private final Map<String, byte[]> classes;

    PluginLoader(Map<String, byte[]> classes) {
        super(PluginLoader.class.getClassLoader());
        this.classes = classes;
        setDefaultAssertionStatus(true);
    }

    static PluginLoader of(Kernel kernel, Map<String, byte[]> classes) {
        return kernel.part(PluginLoader.class, owner -> {
            PluginLoader loader = new PluginLoader(classes);
            LongSupplier steps = kernel.machine()::steps;
            try {
                loader.loadClass(LoopLimit.class.getName())
                        .getMethod("tie", LongSupplier.class)
                        .invoke(null, steps);
            } catch (ReflectiveOperationException e) {
                throw new LinkageError("LoopLimit is missing", e);
            }
            return loader;
        });
    }

    private static byte[] readLoopLimit() {
        try (InputStream in = requireNonNull(LoopLimit.class.getResourceAsStream("LoopLimit.class"))) {
            return in.readAllBytes();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The plugin's own classes come before the parent's. */
    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        byte[] bytes = name.equals(LoopLimit.class.getName()) ? LOOP_LIMIT : classes.get(name);
        if (bytes == null) {
            return super.loadClass(name, resolve);
        }
        Class<?> loaded = findLoadedClass(name);
        return loaded != null ? loaded : defineClass(name, bytes, 0, bytes.length);
    }
}
