/* The messages between host and board. docs/drivers.md describes them; numbers are little-endian. */
#pragma once

#include <stdint.h>

#define PROTOCOL_VERSION 1
#define MAX_CHANNELS 16
#define MAX_SENSORS 8
#define MAX_LEDS 6
#define NO_PIN 0xFF

enum message_type { POLL = 1, CONFIGURE, SET, HALT, SWITCH, SENSE, BLINK, STATUS = 0x80 };
enum channel_kind { SERVO = 1, MOTOR, VALVE_PAIR, SINGLE_VALVE };
enum state {
    UNCONFIGURED,
    RUNNING,
    HALTED_BY_HOST,
    HALTED_BY_WATCHDOG,
    HALTED_BY_NOISE,
    HALTED_BY_BUTTON,
    HALTED_BY_OVERLOAD
};

struct header {
    uint8_t version;
    uint8_t type;
    uint8_t sequence; /* Chosen by the host, and echoed in the reply. */
};

/* The level of a servo or a motor is its pulse width in microseconds. That of a valve pair is 1 to open `pin`, -1 to
 * open `reverse_pin`, and 0 to close both. That of a single valve is 1 or 0, and -1 as a target leaves it as it is. */
struct channel {
    uint8_t kind;
    uint8_t pin;
    uint8_t reverse_pin;
    int16_t lowest;
    int16_t highest;
    int16_t rest; /* The level that stops a motor. */
    uint8_t slew; /* The most that a pulse changes in 20 ms. */
};

/* A current sensor. Readings are from 0 to 1023, of the supply voltage. */
struct sensor {
    uint8_t channel;
    uint8_t input;
    int16_t zero;
    int16_t limit; /* How far a reading may be from zero. */
};

/* A flickering LED. Its phase goes on by `step` in each slot, of 65536 for a whole cycle. */
struct led {
    uint8_t pin;
    uint16_t step;
};

struct request {
    struct header header;
    union {
        struct channel channels[MAX_CHANNELS]; /* CONFIGURE */
        struct sensor sensors[MAX_SENSORS];    /* SENSE */
        struct led leds[MAX_LEDS];             /* BLINK */
        struct {                               /* SET */
            uint8_t permit;
            int16_t targets[MAX_CHANNELS];
        };
        struct { /* SWITCH */
            uint8_t pin;
            uint8_t on;
        };
    };
};

struct status {
    struct header header;
    uint8_t state;
    uint8_t permit;
    uint8_t button_open;
    uint32_t high_pins; /* One bit for each pin. */
    int16_t levels[MAX_CHANNELS + MAX_SENSORS]; /* Each channel's level, then each sensor's reading. */
};
