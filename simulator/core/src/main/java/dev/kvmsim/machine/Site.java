package dev.kvmsim.machine;

/** A name that cells, a barrier or a step of the kernel go by. All cells of one name share it. */
public final class Site {
    private final String name;
    final int hash;

    /** False when a {@link Mutation} has taken the ordering out of this barrier, or out of these cells' accesses. */
    private final boolean orders;

    private boolean askedToOrder;

    Site(String name, boolean orders) {
        this.name = name;
        this.hash = hashOf(name);
        this.orders = orders;
    }

    public static int hashOf(String name) {
        return (name.hashCode() * 0x9E3779B1) >>> 8;
    }

    public String name() {
        return name;
    }

    /** Whether the barrier or the ordered access that is about to be made keeps its ordering. */
    public boolean orders() {
        askedToOrder = true;
        return orders;
    }

    boolean wasAskedToOrder() {
        return askedToOrder;
    }
}
