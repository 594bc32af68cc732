package dev.kvmsim.linux.build;

/**
 * A C file of an image.
 *
 * @param name its name in the {@link Layout}
 * @param module what its parameters are prefixed with
 */
record Source(String name, String module, Owner owner) {
    /** Whose code it is. */
    enum Owner {
        LINUX,
        KVM_SIM,
        USER
    }

    /** A module of its own. */
    static Source of(String name, Owner owner) {
        return new Source(name, stem(name), owner);
    }

    /** The file's name without its directory and extension, as an identifier. */
    static String stem(String name) {
        return name.replaceFirst(".*/", "").replaceFirst("\\.[^.]*$", "").replaceAll("\\W", "_");
    }

    String directory() {
        return name.substring(0, Math.max(0, name.lastIndexOf('/')));
    }

    /** Whether the user may have caused its warnings. */
    boolean showsWarnings() {
        return owner == Owner.USER || name.startsWith("kernel/rcu/");
    }
}
