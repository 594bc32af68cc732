package dev.kvmsim.run;

import oshi.SystemInfo;

/** The computer that kvm-sim itself runs on. */
public final class Host {
    /** Several times what the largest bundled scenario keeps alive. */
    private static final long BYTES_PER_RUN = 64L << 20;

    /** A guest of Linux's C also has its linear memory, and a cell for each word of it that is used. */
    private static final long BYTES_PER_LINUX_RUN = 200L << 20;

    /** So few fit in any host that can start a JVM, and asking OSHI takes longer than a short run. */
    private static final int ALWAYS_FIT = 2;

    private Host() {}

    /** The CPUs that the process's affinity and its container's quota allow. */
    public static int cpus() {
        return Runtime.getRuntime().availableProcessors();
    }

    /** How many of {@code wanted} runs the heap and the free memory can hold at once. */
    public static int runsThatFit(int wanted, boolean ofLinux) {
        long bytes = Runtime.getRuntime().maxMemory();
        if (wanted > ALWAYS_FIT) {
            bytes = Math.min(bytes, availableBytes());
        }
        return Math.clamp(bytes / (ofLinux ? BYTES_PER_LINUX_RUN : BYTES_PER_RUN), 1, wanted);
    }

    /** One line for reports. */
    static String description() {
        return System.getProperty("os.name") + " " + System.getProperty("os.arch") + ", " + cpus() + " CPUs, Java "
                + System.getProperty("java.version");
    }

    private static long availableBytes() {
        try {
            return new SystemInfo().getHardware().getMemory().getAvailable();
        } catch (RuntimeException | LinkageError e) {
            return Long.MAX_VALUE; // OSHI does not know this system, or cannot load its library. The heap still bounds.
        }
    }
}
