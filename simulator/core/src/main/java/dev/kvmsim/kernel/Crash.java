package dev.kvmsim.kernel;

/** Ends the guest from within compiled code. The console shows the message and the place from which it was thrown. */
public final class Crash extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final boolean ofGuest;

    private Crash(String message, boolean ofGuest) {
        super(message);
        this.ofGuest = ofGuest;
    }

    /** The guest is at fault. {@code headline} is the line with which Linux would begin its report. */
    public static Crash oops(String headline) {
        return new Crash(headline, true);
    }

    /** The guest needs something that the simulator lacks, so the run can have no verdict. */
    public static Crash unsupported(String what) {
        return new Crash(what, false);
    }

    boolean isOfGuest() {
        return ofGuest;
    }
}
