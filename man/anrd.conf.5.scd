anrd.conf(5)

# NAME

anrd.conf - the configuration of anrd

# SYNOPSIS

_/etc/anrd/anrd.conf_, then _/etc/anrd/anrd.conf.d/\*.conf_

# DESCRIPTION

The files are in INI format, and all are optional. This page only lists the keys.
_configuration.md_ in /usr/share/doc/anrd gives the meaning, default and syntax
of each key. _anrd.conf_ in the same folder is a sample with comments.

*anrd --check-config* prints the effective settings, and *systemctl reload anrd*
applies a change.

```
[defaults]
action = kill

[app kiosk]
user = kiosk
timeout = 8s
```

# SECTIONS

## [defaults]

When an ANR is declared
	*timeout*, *trigger*, *max-busy*, *timeout-multiplier*

What happens when an app hangs
	*action*, *background-action*, *kill-after*, *starved-kill-after*,
	*kill-signal*, *kill-grace*, *drop-input-after*

Timeouts of services, broadcasts and providers
	*service-timeout*, *background-service-timeout*, *start-foreground-timeout*,
	*broadcast-timeout*, *background-broadcast-timeout*, *publish-timeout*,
	*provider-timeout*, *launch-timeout*

## [app NAME]

The settings of one app. The section can override every key of [defaults] except
*timeout-multiplier*. It also takes *user*, *grants*, *unit*, *receivers* and
*providers*.

## [watch NAME]

A program that reads /dev/input itself, without libanr. *exe*, *unit* and *user*
select the program, and *devices* names the devices that it must read. The
section can override the same defaults as [app NAME].

## [device LABEL]

Which devices the section applies to
	*match-name*, *match-id*, *match-path*

How those devices are read
	*ignore*, *grab*, *decoder*, *axes*, *relative*

How touch positions are mapped to the display
	*calibration*, *flip-x*, *flip-y*, *rotation*

## [display]

*size*

## [keyboard]

*layout*, *variant*, *model*, *options*, *repeat-delay*, *repeat-interval*,
*system-keys*

## [access]

*focus-users*

## [reports]

*max-count*, *max-size*, *on-report*

## [daemon]

*realtime-priority*, *lock-memory*

# SEE ALSO

*anrd*(8), *anrctl*(1)
