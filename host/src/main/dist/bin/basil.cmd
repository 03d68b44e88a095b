@echo off
rem Runs Basil on Windows, from the lib folder beside this one. It has not been tried there.
setlocal
for %%h in ("%~dp0..") do set "BASIL_HOME=%%~fh"
set "LIB=%BASIL_HOME%\lib"
set "JAVA=java"
if defined JAVA_HOME set "JAVA=%JAVA_HOME%\bin\java.exe"
"%JAVA%" -version >nul 2>&1
if errorlevel 1 (
  echo basil: needs a JDK, version 17 or later; install one or set JAVA_HOME 1>&2
  exit /b 1
)

rem The Graal compiler that Basil ships runs on JDK 25 alone.
set "COMPILER="
if "%BASIL_COMPILER%"=="off" goto run
if not "%~1"=="dev" if not "%~1"=="serve" goto run
findstr /b /r "JAVA_VERSION=.25" "%JAVA_HOME%\release" >nul 2>&1
if errorlevel 1 goto run
set "NEEDS=%LIB%\org.graalvm.sdk.collections.jar;%LIB%\org.graalvm.sdk.word.jar;%LIB%\org.graalvm.truffle.truffle-compiler.jar"
set COMPILER=-XX:+UnlockExperimentalVMOptions -XX:+EnableJVMCI --sun-misc-unsafe-memory-access=allow "--upgrade-module-path=%LIB%\compiler\compiler.jar" "--module-path=%NEEDS%"

:run
"%JAVA%" -Xlog:disable %COMPILER% "-Dbasil.home=%BASIL_HOME%" %BASIL_JAVA_OPTS% -jar "%LIB%\basil.jar" %*
exit /b %ERRORLEVEL%
