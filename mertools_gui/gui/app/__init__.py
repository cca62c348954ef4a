"""This package starts and runs the application: one instance, idle tasks, crash reports and screenshots."""
