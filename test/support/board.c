/* An Uno in simavr, behind a pseudo-terminal. board.py builds and drives it.
 *
 * Usage: board FIRMWARE.hex LINK [stepped]. Reads "command number" lines. Prints "done" after each, and
 * "pin level board_seconds monotonic_seconds" at every edge. It is paced to real time, unless it is stepped: then
 * time passes only in the command "run".
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <pty.h>
#include <simavr/avr_adc.h>
#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define CLOCK_HZ 16000000
#define BYTES_PER_S 10000 /* A little under what 115200 baud carries. */
#define LONGEST_LAG_S 0.010
#define PIN_COUNT 20
#define STOP_PIN 2

static avr_t *avr;
static const char *link_path;
static int master = -1, slave = -1;
static double epoch_s; /* The monotonic time of cycle 0. */
static double turn_s = 0.004;
static avr_cycle_count_t turn_end;
static double noise_share, booting_until_s;
static bool levels[PIN_COUNT], line_cut, button_open, turn_over;
static uint8_t sent[256];
static size_t sent_count;

static double monotonic_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}

static double board_s(void) { return (double)avr->cycle / CLOCK_HZ; }

static avr_irq_t *pin_irq(int pin) {
    char port = pin < 8 ? 'D' : pin < 14 ? 'B' : 'C';
    return avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ(port), pin < 8 ? pin : pin < 14 ? pin - 8 : pin - 14);
}

static avr_irq_t *uart_irq(int which) { return avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), which); }

static uint8_t through_noise(uint8_t byte) { return drand48() < noise_share ? byte ^ (1 + lrand48() % 255) : byte; }

static void on_pin(avr_irq_t *irq, uint32_t level, void *number) {
    int pin = (intptr_t)number;
    if (levels[pin] == (level & 1)) return;
    levels[pin] = level & 1;
    printf("%d %d %.7f %.7f\n", pin, levels[pin], board_s(), epoch_s + board_s());
}

static void on_byte(avr_irq_t *irq, uint32_t byte, void *unused) {
    if (sent_count < sizeof sent) sent[sent_count++] = through_noise(byte);
}

static void skip_sleep(avr_t *unused, avr_cycle_count_t cycles) {}

static avr_cycle_count_t end_turn(avr_t *unused, avr_cycle_count_t when, void *also_unused) {
    turn_over = true;
    return when + 1000; /* Keeps a sleeping chip from skipping far past the end of the turn. */
}

static void wire_button(void) {
    avr_ioport_external_t pull = {.name = 'D', .mask = 1 << STOP_PIN, .value = button_open << STOP_PIN};
    avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('D'), &pull);
    avr_raise_irq(pin_irq(STOP_PIN), !button_open); /* simavr passes on changes only. */
    avr_raise_irq(pin_irq(STOP_PIN), button_open);
}

static void reset(double boot_s) {
    uint32_t no_console = 0;
    avr_reset(avr);
    /* Otherwise simavr looks at D2 and D3 in every cycle while they are low, and cannot keep up with real time. */
    for (int line = 0; line < 2; line++) avr_extint_set_strict_lvl_trig(avr, line, 0);
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_console);
    for (int pin = STOP_PIN + 1; pin < PIN_COUNT; pin++) avr_raise_irq(pin_irq(pin), 0);
    wire_button();
    booting_until_s = board_s() + boot_s;
}

static void unplug(void) {
    unlink(link_path);
    close(master);
    close(slave);
    master = slave = -1;
}

static void plug(void) {
    struct termios raw = {0};
    cfmakeraw(&raw);
    raw.c_cflag |= CREAD;
    unplug();
    if (openpty(&master, &slave, NULL, &raw, NULL) || symlink(ttyname(slave), link_path)) exit(1);
    fcntl(master, F_SETFL, O_NONBLOCK);
}

static void obey(const char *command, double number) {
    if (!strcmp(command, "plug")) number ? plug() : unplug();
    if (!strcmp(command, "cut")) line_cut = number;
    if (!strcmp(command, "noise")) noise_share = number;
    if (!strcmp(command, "button")) button_open = number, wire_button();
    if (!strcmp(command, "power"))
        for (int address = 0x100; address <= avr->ramend; address++) avr->data[address] = lrand48();
    if (!strcmp(command, "power") || !strcmp(command, "reset")) reset(number);
    if (!strncmp(command, "analog", 6))
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + atoi(command + 6)), number * 1000);
}

static void run_turn(void) {
    turn_end += turn_s * CLOCK_HZ;
    if (board_s() < booting_until_s) {
        avr->cycle = turn_end;
        return;
    }
    turn_over = false;
    avr_cycle_timer_register(avr, turn_end - avr->cycle, end_turn, NULL);
    while (!turn_over) {
        int state = avr_run(avr);
        if (state == cpu_Done || state == cpu_Crashed || avr->pc == 0) {
            fputs("the firmware crashed or hung\n", stderr);
            exit(1);
        }
    }
}

static void exchange_bytes(void) {
    uint8_t received[(int)(BYTES_PER_S * turn_s + 0.5)];
    if (sent_count && !line_cut) (void)!write(master, sent, sent_count);
    sent_count = 0;
    int count = read(master, received, sizeof received);
    if (line_cut || board_s() < booting_until_s) return;
    for (int i = 0; i < count; i++) avr_raise_irq(uart_irq(UART_IRQ_INPUT), through_noise(received[i]));
}

static void run_in_steps(void) {
    char command[16];
    double number;
    turn_s = 0.002;
    while (scanf("%15s %lf", command, &number) == 2) {
        obey(command, number);
        for (int turns = strcmp(command, "run") ? 0 : number / turn_s + 0.5; turns > 0; turns--) {
            exchange_bytes();
            run_turn();
        }
        puts("done");
        fflush(stdout);
    }
}

static void run_in_real_time(void) {
    fcntl(STDIN_FILENO, F_SETFL, O_NONBLOCK);
    epoch_s = monotonic_s();
    for (;;) {
        /* A turn is run once its time has passed, so no edge is ever stamped in the future. */
        double early_s = epoch_s + board_s() + turn_s - monotonic_s();
        if (early_s > 0) usleep(early_s * 1e6);
        /* Time lost on a busy machine is skipped. Racing through it would look like a silent host. */
        if (early_s < -LONGEST_LAG_S) epoch_s -= early_s;
        run_turn();
        exchange_bytes();

        char line[64] = {0}, command[16];
        double number;
        if (read(STDIN_FILENO, line, sizeof line - 1) == 0) return;
        if (sscanf(line, "%15s %lf", command, &number) == 2) obey(command, number), puts("done");
        fflush(stdout);
    }
}

int main(int argc, char **argv) {
    uint32_t size, start;
    uint8_t *code = argc < 3 ? NULL : read_ihex_file(argv[1], &size, &start);
    if (!code) return 2;
    link_path = argv[2];
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr_loadcode(avr, code, size, start);
    avr->frequency = CLOCK_HZ;
    avr->vcc = avr->avcc = 5000;
    avr->sleep = skip_sleep;
    for (intptr_t pin = STOP_PIN + 1; pin < PIN_COUNT; pin++) avr_irq_register_notify(pin_irq(pin), on_pin, (void *)pin);
    avr_irq_register_notify(uart_irq(UART_IRQ_OUTPUT), on_byte, NULL);
    reset(0);
    argc > 3 ? run_in_steps() : run_in_real_time();
    unplug();
}
