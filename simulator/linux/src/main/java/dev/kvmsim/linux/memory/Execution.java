package dev.kvmsim.linux.memory;

import dev.kvmsim.kernel.Crash;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Word;

/** What keeps compiled code within bounds: its stack, its loops and its spinning. */
public final class Execution {
    /** A loop that makes no access lets other CPUs run once in this many turns. */
    private static final int TURNS_BETWEEN_STEPS = 1 << 10;

    /** This many calls take as much fuel as one turn of a loop. */
    private static final int CALLS_PER_TURN = 1 << 5;

    private static final long SHORTEST_PAUSE_NANOS = 200;

    /** A loop may wait on more words than the one that it loaded last, so it looks again at least this often. */
    private static final long LONGEST_PAUSE_NANOS = 200 * Nanos.MICROSECOND;

    private static final long LONGEST_TURN_NANOS = 2 * Nanos.MICROSECOND;

    /** Spinning uses up the fuel in the time that Linux's watchdog allows. */
    private static final long NANOS_PER_FUEL = 20 * Nanos.SECOND / Registers.FULL_FUEL;

    private Execution() {}

    public static void setStackPointer(int value, Registers registers) {
        if (Integer.compareUnsigned(value - registers.stack, AddressMap.STACK_BYTES) > 0) {
            throw registers.stackOverflow();
        }
        registers.stackPointer = value;
    }

    /** At the start of each function that calls another. Recursion can be endless without being deep. */
    public static void enter(int depth, int place, Registers registers) {
        if (depth > Registers.DEEPEST_CALL) {
            throw registers.stackOverflow();
        }
        if ((++registers.calls & (CALLS_PER_TURN - 1)) == 0) {
            turn(place, registers);
        }
    }

    /** At the head of each loop. */
    public static void turn(int place, Registers registers) {
        if ((--registers.fuel & (TURNS_BETWEEN_STEPS - 1)) == 0) {
            lookUp(place, registers);
        }
    }

    private static void lookUp(int place, Registers registers) {
        checkFuel(registers);
        if (registers.unobserved == 0) {
            registers.memory.machine.step(registers.memory.site(place));
        }
    }

    private static void checkFuel(Registers registers) {
        if (registers.fuel <= 0) {
            throw Crash.oops(
                    "watchdog: BUG: soft lockup - CPU#" + registers.memory.machine.cpu() + " stuck in a loop!");
        }
    }

    /** {@code cpu_relax()}: parks until the word that was loaded last changes, for about as long as it has spun. */
    @Import("sim_relax")
    public static void relax(int tag, int place, Registers registers) {
        if (registers.unobserved != 0) {
            return;
        }
        LinearMemory memory = registers.memory;
        long now = memory.machine.clock();
        boolean goesOn = place == registers.spinPlace && now - registers.spunAt < LONGEST_TURN_NANOS;
        long since = goesOn ? registers.spinningSince : now;
        long pause = Math.clamp(now - since, SHORTEST_PAUSE_NANOS, LONGEST_PAUSE_NANOS);
        Word word = memory.sharedWord(registers.lastAddress);
        registers.lastAddress = 0;
        if (word != null) {
            word.relax(registers.lastValue, pause);
        } else {
            memory.machine.delay(pause);
        }
        registers.spinPlace = place;
        registers.spinningSince = since;
        registers.spunAt = memory.machine.clock();
        registers.fuel -= (int) (Math.clamp(registers.spunAt - now, 0, pause) / NANOS_PER_FUEL);
        checkFuel(registers);
    }

    public static Crash unreachable() {
        return Crash.oops("invalid opcode: 0000 [#1]");
    }

    /** A call through a pointer to no function of the right type. */
    public static Crash badCall(int pointer) {
        return AddressMap.pageFault(pointer);
    }

    /** A function that could not be translated has been called. */
    public static Crash refused(String reason) {
        return Crash.unsupported(reason);
    }

    public static Crash missing(String function) {
        return Crash.unsupported("kvm-sim has no " + function + "(), which --glue can supply");
    }
}
