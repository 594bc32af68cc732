package dev.kvmsim.machine;

/** A count of how often a run reached one branch. It costs no simulated time. */
public final class Mark {
    private final Machine machine;
    private final String name;
    private final boolean moment;
    private long hits;

    Mark(Machine machine, String name, boolean moment) {
        this.machine = machine;
        this.name = name;
        this.moment = moment;
    }

    public String name() {
        return name;
    }

    /** See {@link Machine#moment}. */
    public boolean isMoment() {
        return moment;
    }

    public long hits() {
        return hits;
    }

    public void hit() {
        hits++;
        Observer observer = machine.observer;
        if (observer != null) {
            observer.mark(machine.current, this);
        }
        if (moment) {
            machine.waits.rouseAtMoment();
            machine.disturber().afterMoment(machine.current);
        }
    }
}
